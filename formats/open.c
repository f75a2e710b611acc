/* Opening a logged file whatever its format. */
#include <string.h>
#include <sys/stat.h>

#include "common/memory.h"
#include "common/text.h"
#include "formats/survey.h"

static const struct whr_reader *choose_reader(const char *path, struct whr_error *error)
{
    struct stat status;
    if (strcmp(path, "-") == 0 ||
        (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))) {
        whr_error_set(error, "cannot_read", "%s has to be read twice; save it to a file first",
                      strcmp(path, "-") == 0 ? "standard input" : path);
        return NULL;
    }
    FILE *file = whr_file_open(path, error);
    if (!file)
        return NULL;
    char start[64] = "";
    size_t count = fread(start, 1, sizeof start - 1, file);
    fclose(file);
    const char *extension = strrchr(path, '.');
    if (strncmp(start, "TDS", 3) == 0 && strchr("mh", start[3]) && memchr(start, 0, 8))
        return &whr_tdms_reader;
    if (extension && strcasecmp(extension, ".tdms") == 0)
        return &whr_tdms_reader; /* which will say what is wrong */
    /* Level 4 has no signature, but zeros where text has none. */
    if ((strncmp(start, "MATLAB ", 7) == 0 && strstr(start, "MAT-file")) ||
        (extension && strcasecmp(extension, ".mat") == 0 && memchr(start, 0, count)))
        return &whr_mat_reader;
    size_t length = 0; /* of what is left without the zeros of UTF-16 */
    for (size_t i = 0; i < count; i++)
        if (start[i])
            start[length++] = start[i];
    start[length] = '\0';
    return strstr(start, "LabVIEW Measurement") ? &whr_lvm_reader : &whr_table_reader;
}

struct whr_recording *whr_recording_open(const char *path, const struct whr_read_options *options,
                                         struct whr_error *error)
{
    const struct whr_reader *reader = choose_reader(path, error);
    if (!reader)
        return NULL;
    struct whr_recording *recording = whr_alloc(1, sizeof *recording);
    *recording = (struct whr_recording){
        whr_strdup(path),          reader->format,  *options, .reading = json_object(),
        .count_kind = WHR_ELAPSED, .reader = reader};
    error->code[0] = '\0';
    bool done = reader->open(recording, error) && whr_survey(recording, error);
    if (options->progress)
        options->progress(options->context, 1);
    if (done)
        return recording;
    whr_recording_close(recording);
    return NULL;
}
