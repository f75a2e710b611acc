/* Private to common/: rows of cells from a file, before any is known to be a heading. */
#ifndef WHR_COMMON_TABLE_RECORD_H
#define WHR_COMMON_TABLE_RECORD_H

#include "common/buffer.h"
#include "common/table.h"
#include "common/text.h"

#define WHR_MAX_COLUMNS 4096
#define WHR_MAX_RECORD_SIZE ((size_t)1 << 20)

struct whr_record {
    long line;
    bool comment;
    bool unfinished; /* the file ended with no line end */
    size_t written;  /* cells, the empty ones at the end included */
    size_t count;    /* up to the last one that is not empty */
    size_t capacity;
    size_t *starts;
    bool *typed;            /* a workbook holds the cell as a number, not as text */
    unsigned char *kinds;   /* of its cells, once they are known; else NULL */
    struct whr_buffer text; /* the cells, each ending in a NUL */
};

void whr_record_clear(struct whr_record *record);
void whr_record_free(struct whr_record *record);
/* Trims the cell. False past the limits above. */
bool whr_record_add(struct whr_record *record, const char *cell, size_t length);
const char *whr_record_cell(const struct whr_record *record, size_t column); /* "" past the end */
/* Whether they have the same cells, in any letter case. */
bool whr_records_alike(const struct whr_record *a, const struct whr_record *b);

struct whr_records {
    /* Fills a cleared record. False at the end, and on a failure, which sets `error->code`. */
    bool (*next)(struct whr_records *records, struct whr_record *record, struct whr_error *error);
    double (*progress)(const struct whr_records *records);
    void (*close)(struct whr_records *records);
    struct whr_table_reading reading;
    const struct whr_record *names; /* of the columns, where no line has to be found for them */
};

/* Reads `text` and then the decoder, which it takes over. Either may be NULL. */
struct whr_records *whr_delimited_open(const char *text, struct whr_decoder *decoder,
                                       const char *origin, const struct whr_table_options *options,
                                       struct whr_error *error);
struct whr_records *whr_workbook_open(const char *path, const char *sheet, struct whr_error *error);

#endif
