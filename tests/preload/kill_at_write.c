/* Kills the program halfway through SQLite's write number KILL_AT_WRITE. */
#include <signal.h>
#include <sqlite3.h>
#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

typedef ssize_t writer(int descriptor, const void *bytes, size_t size, int64_t offset);

static writer *real_write;
static _Atomic long writes_left;

static ssize_t write_or_die(int descriptor, const void *bytes, size_t size, int64_t offset)
{
    if (--writes_left != 0)
        return real_write(descriptor, bytes, size, offset);
    real_write(descriptor, bytes, size / 2, offset);
    return raise(SIGKILL);
}

__attribute__((constructor)) static void install(void)
{
    sqlite3_vfs *vfs = sqlite3_vfs_find(NULL);
    const char *count = getenv("KILL_AT_WRITE");
    real_write = (writer *)vfs->xGetSystemCall(vfs, "pwrite64");
    if (!count || !real_write)
        abort();
    writes_left = strtol(count, NULL, 10);
    vfs->xSetSystemCall(vfs, "pwrite64", (sqlite3_syscall_ptr)write_or_die);
}
