/* Text as people save it, turned into UTF-8 with LF line ends. */
#ifndef WHR_COMMON_TEXT_H
#define WHR_COMMON_TEXT_H

#include <stdint.h>
#include <stdio.h>

#include "common/buffer.h"

/*
 * Decodes a stream piece by piece. UTF-8, UTF-16 and UTF-32 are told apart by the first bytes;
 * a byte that cannot be UTF-8 is taken as Windows-1252. CR and CRLF become LF.
 */
struct whr_decoder;

/* "-" is standard input. Errors here and below name the file. */
struct whr_decoder *whr_decoder_open(const char *path, struct whr_error *error);
/* Before the first piece: any encoding of iconv's, or NULL to have a code page detected. */
void whr_decoder_expect(struct whr_decoder *decoder, const char *encoding);
/* After the first piece: its name, with a warning if it was a guess. It lasts as the decoder. */
const char *whr_decoder_encoding(const struct whr_decoder *decoder, struct whr_warnings *warnings);
void whr_decoder_close(struct whr_decoder *decoder);
/* Appends the next piece. False at the end, and on a failure, which sets `error->code`. */
bool whr_decoder_read(struct whr_decoder *decoder, struct whr_buffer *text,
                      struct whr_error *error);
/* How much of the file has been read, from 0 to 1; 0 for a pipe. */
double whr_decoder_progress(const struct whr_decoder *decoder);

/* Decoded text a line at a time. Start it as {decoder, origin}; it takes the decoder over. */
struct whr_lines {
    struct whr_decoder *decoder; /* NULL to read only what `text` holds */
    const char *origin;
    long number;     /* of the last line given */
    bool unfinished; /* that line had no line end */
    struct whr_buffer text;
    size_t next;
};

/* The caller may change it. NULL at the end, and on a failure, which sets `error->code`. */
char *whr_lines_next(struct whr_lines *lines, struct whr_error *error);
void whr_lines_close(struct whr_lines *lines);

/* Opens a file to read, with a clear error for a folder too. "-" is not special. */
FILE *whr_file_open(const char *path, struct whr_error *error);
/* A whole file of at most `limit` bytes, decoded. Release it with free(). */
char *whr_text_load(const char *path, size_t limit, struct whr_error *error);
/* Appends bytes that are UTF-8 or else Windows-1252, leaving out NULs. */
void whr_text_add(struct whr_buffer *text, const char *bytes, size_t count);

/* The length of the valid UTF-8 character at `text`, or 0. */
size_t whr_utf8_length(const char *text, size_t available);
/* The length of the space at `text`, no-break and thin ones included, or 0. */
size_t whr_space_length(const char *text);
const char *whr_skip_spaces(const char *text);
/* Cuts spaces from the end, and gives the first character that is not one. */
char *whr_trim(char *text);
/* Characters, not bytes: the width on a terminal, for most alphabets. */
size_t whr_text_width(const char *text);
/* Copies what fits, ending between characters. */
void whr_text_copy(char *to, size_t size, const char *text);
/* The place of `word` among "a|b|c" in any letter case, or -1. */
int whr_word_index(const char *words, const char *word);
/* The same, with an error that lists the choices. */
int whr_choice_parse(const char *choices, const char *word, struct whr_error *error);
/* Copies the next of "a|b|c" and moves `*words` on; false after the last. */
bool whr_word_next(const char **words, char *word, size_t size);

/* Whether any of "a|b|c" occurs in the text, in any letter case. */
bool whr_text_holds_any(const char *text, const char *words);

#endif
