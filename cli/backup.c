/* whr backup */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>

#include "cli/command.h"
#include "cli/read_database.h"
#include "common/memory.h"
#include "store/backup.h"

static const char usage[] =
    "usage: whr backup FILE | FOLDER [--db FILE]\n"
    "\n"
    "Writes a consistent copy of the database, also while whrd is logging to it, and checks the\n"
    "copy. In a folder it is named by the time. No file is ever replaced.\n"
    "\n"
    "  --db FILE   " WHR_DATABASE_HELP "\n";

static char *choose_path(const char *destination)
{
    struct stat status;
    if (stat(destination, &status) != 0 || !S_ISDIR(status.st_mode))
        return whr_strdup(destination);
    char name[64];
    struct tm parts;
    time_t now = time(NULL);
    strftime(name, sizeof name, "whrd-%Y%m%dT%H%M%SZ.db", gmtime_r(&now, &parts));
    return whr_format("%s/%s", destination, name);
}

static int run(int argc, char **argv)
{
    static const struct option options[] = {
        {"db", required_argument, NULL, 'd'}, {"output", required_argument, NULL, 'o'}, {NULL}};
    const char *database = NULL, *destination = NULL;
    for (int code; (code = getopt_long(argc, argv, ":o:", options, NULL)) != -1;) {
        if (code != 'd' && code != 'o')
            return whr_usage_error(code == ':' ? "%s needs a value" : "there is no option %s",
                                   argv[optind - 1]);
        *(code == 'd' ? &database : &destination) = optarg;
    }
    if (!destination && optind < argc)
        destination = argv[optind++];
    if (!destination || !*destination || optind < argc)
        return whr_usage_error("name one file or folder for the copy");

    struct whr_error error;
    database = whr_database_or_default(database);
    struct whr_store *store = whr_read_database(database, &error);
    char *path = choose_path(destination);
    bool ok = store && whr_store_backup(store, path, &error);
    if (ok)
        printf("Copied %s to %s\n", database, path);
    free(path);
    whr_store_close(store);
    return ok ? WHR_EXIT_DONE : whr_report_failure(&error);
}

const struct whr_command whr_command_backup = {
    "backup", "copy the database, even while it is in use", usage, run};
