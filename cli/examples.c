/* whr examples: writes the shipped examples into a folder. */
#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/output_file.h"
#include "common/memory.h"
#include "rig/examples.h"

static const char usage[] =
    "usage: whr examples [FOLDER]\n"
    "\n"
    "Writes the rig files and tables that the manual uses into FOLDER (default examples).\n"
    "No file is ever replaced. To get back an example that you changed, delete or rename yours.\n";

/* With the folders above it. */
static bool make_folder(const char *folder, struct whr_error *error)
{
    char *path = whr_format("%s/", folder);
    bool ok = true;
    for (char *end = strchr(path + 1, '/'); ok && end; end = strchr(end + 1, '/')) {
        *end = '\0';
        struct stat status;
        if (stat(path, &status) == 0)
            ok = S_ISDIR(status.st_mode) ||
                 whr_fail(error, "output", "%s is not a folder; name another", path);
        else
            ok = mkdir(path, 0777) == 0 ||
                 whr_fail(error, "output", "the folder %s cannot be made: %s; name another", path,
                          strerror(errno));
        *end = '/';
    }
    free(path);
    return ok;
}

static bool is_same(const char *path, const struct whr_embedded_file *example)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    if (!file)
        return false;
    size_t matched = 0;
    while (matched < example->size && getc(file) == example->bytes[matched])
        matched++;
    bool same = matched == example->size && getc(file) == EOF;
    fclose(file);
    return same;
}

static bool put_example(void *context, FILE *file, struct whr_error *error)
{
    (void)error;
    const struct whr_embedded_file *example = context;
    fwrite(example->bytes, 1, example->size, file);
    return true;
}

static bool write_examples(const char *folder, struct whr_error *error)
{
    const char *slash = folder[strlen(folder) - 1] == '/' ? "" : "/";
    size_t written = 0, same = 0;
    bool ok = true;
    for (const struct whr_embedded_file *example = whr_examples; ok && example->path; example++) {
        char *path = whr_format("%s%s%s", folder, slash, example->path);
        FILE *file = fopen(path, "wxe");
        if (file || errno != EEXIST) {
            bool made = file != NULL;
            ok = whr_write_stream(file, path, put_example, (void *)example, error);
            if (made && !ok)
                unlink(path);
            written++;
        } else if (is_same(path, example)) {
            same++;
        } else {
            printf("Left %s as it is: it differs from the example.\n", path);
        }
        free(path);
    }
    if (!ok)
        return false;
    printf("Wrote %zu example%s into %s%s", written, written == 1 ? "" : "s", folder, slash);
    if (same)
        printf(" (%zu %s there already)", same, same == 1 ? "was" : "were");
    putchar('\n');
    return true;
}

static int run(int argc, char **argv)
{
    static const struct option options[] = {{"output", required_argument, NULL, 'o'}, {NULL}};
    const char *folder = NULL;
    for (int code; (code = getopt_long(argc, argv, ":o:", options, NULL)) != -1;) {
        if (code != 'o')
            return whr_usage_error(code == ':' ? "%s needs a value" : "there is no option %s",
                                   argv[optind - 1]);
        folder = optarg;
    }
    if (!folder)
        folder = optind < argc ? argv[optind++] : "examples";
    if (!*folder || optind < argc)
        return whr_usage_error("name one folder");
    struct whr_error error;
    bool ok = make_folder(folder, &error) && write_examples(folder, &error);
    return ok ? WHR_EXIT_DONE : whr_report_failure(&error);
}

const struct whr_command whr_command_examples = {
    "examples", "write the manual's example files into a folder", usage, run};
