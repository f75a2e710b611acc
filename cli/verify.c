/* whr verify */
#include <getopt.h>
#include <stdio.h>

#include "cli/command.h"
#include "cli/read_database.h"
#include "common/json.h"
#include "store/backup.h"

static const char usage[] =
    "usage: whr verify [--db FILE] [--json]\n"
    "\n"
    "Reads the whole database, also while whrd is logging to it, and reports any damage: in the\n"
    "file's structure, in its trials, and in frames, packs and fast blocks by their checksums.\n"
    "It changes nothing. Exit status: 0 sound, 1 not.\n"
    "\n"
    "  --db FILE   " WHR_DATABASE_HELP "\n"
    "  --json      print the report as JSON\n";

static void print_report(const char *database, const json_t *report)
{
    static const char *const counts[] = {"runs",  "trials", "scans", "frames",
                                         "packs", "blocks", "gaps",  NULL};
    const json_t *problems = json_object_get(report, "problems");
    if (json_array_size(problems) == 0) {
        printf("%s: ok, format %lld\n", database,
               json_integer_value(json_object_get(report, "format")));
        for (const char *const *name = counts; *name; name++)
            printf("  %-7s %10lld\n", *name, json_integer_value(json_object_get(report, *name)));
        return;
    }
    printf("%s is damaged:\n", database);
    for (size_t i = 0; i < json_array_size(problems); i++)
        printf("  %s\n", json_string_value(json_array_get(problems, i)));
    puts("Unless a remedy is named, keep this file and restore a backup; whr export may still read "
         "most of it.");
}

static int run(int argc, char **argv)
{
    static const struct option options[] = {
        {"db", required_argument, NULL, 'd'}, {"json", no_argument, NULL, 'j'}, {NULL}};
    const char *database = NULL;
    bool json = false;
    for (int code; (code = getopt_long(argc, argv, ":", options, NULL)) != -1;) {
        if (code == 'd')
            database = optarg;
        else if (code == 'j')
            json = true;
        else
            return whr_usage_error(code == ':' ? "%s needs a value" : "there is no option %s",
                                   argv[optind - 1]);
    }
    if (!database)
        database = optind < argc ? argv[optind++] : whr_database_or_default(NULL);
    if (optind < argc)
        return whr_usage_error("name one database");

    struct whr_error error;
    struct whr_store *store = whr_store_open(database, WHR_STORE_READ, &error);
    if (!store && !json)
        return whr_report_failure(&error);
    json_t *report =
        store ? whr_store_verify(store)
              : json_pack("{sb s[o]}", "ok", false, "problems", whr_json_text(error.message));
    whr_store_close(store);
    if (json) {
        json_dumpf(report, stdout, JSON_INDENT(2));
        putchar('\n');
    } else {
        print_report(database, report);
    }
    bool ok = json_is_true(json_object_get(report, "ok"));
    json_decref(report);
    return ok ? WHR_EXIT_DONE : WHR_EXIT_FAILED;
}

const struct whr_command whr_command_verify = {"verify", "check the database for damage", usage,
                                               run};
