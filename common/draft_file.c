#include "common/draft_file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "common/litter.h"
#include "common/memory.h"

#define OWN_FILES "/proc/self/fd/"
#define ENDING ".part"

/* A name is PATH, `mark`, the process and ENDING. The mark names the host, for a shared drive. */
static bool is_abandoned(const char *name, const char *mark)
{
    const char *found = strstr(name, mark);
    char *end = NULL;
    long process = found ? strtol(found + strlen(mark), &end, 10) : 0;
    return process > 0 && process == (pid_t)process && strcmp(end, ENDING) == 0 &&
           kill((pid_t)process, 0) != 0 && errno == ESRCH;
}

static void clear_abandoned(const char *path, const char *mark)
{
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (is_abandoned(entry->d_name, mark))
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
}

bool whr_draft_file_open(struct whr_draft_file *draft, const char *path, bool by_name)
{
    struct utsname system = {0};
    uname(&system);
    char *mark = whr_format(".whr-%.16s-", system.nodename), *copy = whr_strdup(path);
    const char *folder = dirname(copy);
    /* To SQLite, a name that starts with "file:" is an address. */
    *draft = (struct whr_draft_file){
        -1, path, whr_format("%s%s%s%d" ENDING, *path == '/' ? "" : "./", path, mark, getpid())};
    clear_abandoned(folder, mark);
    whr_litter_note(draft->scratch, NULL);
    if (!by_name && access(OWN_FILES, F_OK) == 0)
        draft->descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    free(mark);
    free(copy);
    if (draft->descriptor < 0) { /* a memory stick or a network drive has no nameless files */
        draft->descriptor = open(draft->scratch, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        draft->named = draft->descriptor >= 0;
    }
    return draft->descriptor >= 0;
}

bool whr_draft_file_publish(struct whr_draft_file *draft, bool may_replace)
{
    char own[64];
    snprintf(own, sizeof own, OWN_FILES "%d", draft->descriptor);
    if (!draft->named && linkat(AT_FDCWD, own, AT_FDCWD, draft->scratch, AT_SYMLINK_FOLLOW) != 0)
        return false;
    /* Some network drives cannot refuse to replace; there the caller's look at the name must do. */
    draft->named = renameat2(AT_FDCWD, draft->scratch, AT_FDCWD, draft->path,
                             may_replace ? 0 : RENAME_NOREPLACE) != 0 &&
                   (errno == EEXIST || rename(draft->scratch, draft->path) != 0);
    return !draft->named;
}

void whr_draft_file_close(struct whr_draft_file *draft)
{
    if (draft->named)
        unlink(draft->scratch);
    if (draft->descriptor >= 0)
        close(draft->descriptor);
    whr_litter_forget(draft->scratch);
    free(draft->scratch);
}
