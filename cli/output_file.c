#include "cli/output_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/draft_file.h"
#include "common/text.h"

static bool cannot_write(const char *path, struct whr_error *error)
{
    return whr_fail(error, "output", "%s cannot be written: %s", path, strerror(errno));
}

bool whr_write_stream(FILE *file, const char *shown, whr_file_writer *write, void *context,
                      struct whr_error *error)
{
    if (!file)
        return cannot_write(shown, error);
    bool ok = write(context, file, error) && (!ferror(file) || cannot_write(shown, error));
    return (fclose(file) == 0 || (ok && cannot_write(shown, error))) && ok;
}

/* By its name only: opening and closing the database a second time would drop SQLite's locks. */
static bool is_part_of_database(const char *real, const char *database)
{
    char *own = realpath(database, NULL);
    size_t length = own ? strlen(own) : 0;
    bool is_part = own && strncmp(real, own, length) == 0 &&
                   (!real[length] || whr_word_index("-wal|-shm|.lock", real + length) >= 0);
    free(own);
    return is_part;
}

bool whr_write_file(const char *path, const char *database, whr_file_writer *write, void *context,
                    struct whr_error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return whr_write_stream(fopen(path, "we"), path, write, context, error);
    char *real = realpath(path, NULL);
    const char *target = real ? real : path;
    bool ok = !is_part_of_database(target, database) ||
              whr_fail(error, "output", "%s is the database; choose another name", path);
    struct whr_draft_file draft;
    if (ok) {
        ok = (whr_draft_file_open(&draft, target, false) || cannot_write(path, error)) &&
             whr_write_stream(fdopen(dup(draft.descriptor), "w"), path, write, context, error) &&
             (whr_draft_file_publish(&draft, true) || cannot_write(path, error));
        whr_draft_file_close(&draft);
    }
    free(real);
    return ok;
}
