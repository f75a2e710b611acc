/* A backup is built under another name, and takes its own only when it is whole. */
#include "store/backup.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/draft_file.h"
#include "common/memory.h"
#include "store/format_version.h"

static bool copy_pages(struct whr_store *store, struct whr_store *copy, struct whr_error *error)
{
    sqlite3_backup *backup = sqlite3_backup_init(copy->database, "main", store->database, "main");
    if (!backup)
        return whr_sql_fail(copy, error);
    /* In one step, which reads one snapshot: between steps each commit would start it again. */
    int status = sqlite3_backup_step(backup, -1);
    if (sqlite3_backup_finish(backup) != SQLITE_OK)
        return whr_sql_fail(copy, error);
    return status == SQLITE_DONE ||
           whr_fail(error, "database", "%s: %s", store->path, sqlite3_errstr(status));
}

static bool write_copy(struct whr_store *store, const char *scratch, const char *path,
                       struct whr_error *error)
{
    struct whr_store copy = {.path = (char *)path};
    bool ok = sqlite3_open_v2(scratch, &copy.database, SQLITE_OPEN_READWRITE, NULL) == SQLITE_OK ||
              whr_sql_fail(&copy, error);
    /* An exclusive lock needs no shared memory, which a network drive lacks. */
    ok = ok &&
         whr_sql_script(&copy, "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = OFF",
                        error) &&
         copy_pages(store, &copy, error);
    copy.path = store->path; /* damage in the copy came from there */
    ok = ok && whr_format_check_all(&copy, error);
    whr_sql_forget_statements(&copy);
    sqlite3_close(copy.database);
    return ok;
}

static void sync_folder_of(const char *path)
{
    char *copy = whr_strdup(path);
    int folder = open(dirname(copy), O_RDONLY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    free(copy);
}

static bool cannot_write(const char *path, struct whr_error *error)
{
    return whr_fail(error, "output", "%s cannot be written: %s", path, strerror(errno));
}

bool whr_store_backup(struct whr_store *store, const char *path, struct whr_error *error)
{
    struct stat status;
    /* SQLite would apply a WAL that was left under that name to the new file. */
    char *wal = whr_format("%s-wal", path);
    bool taken = lstat(path, &status) == 0, has_wal = lstat(wal, &status) == 0;
    free(wal);
    if (taken || has_wal)
        return whr_fail(error, "exists",
                        "%s%s exists, and a backup replaces nothing; choose another name", path,
                        taken ? "" : "-wal");
    struct whr_draft_file draft;
    bool ok = (whr_draft_file_open(&draft, path, true) || cannot_write(path, error)) &&
              write_copy(store, draft.scratch, path, error) &&
              ((fsync(draft.descriptor) == 0 && whr_draft_file_publish(&draft, false)) ||
               cannot_write(path, error));
    if (ok)
        sync_folder_of(path);
    whr_draft_file_close(&draft);
    return ok;
}
