/* whr: picks the subcommand. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/show.h"
#include "common/blas_kernels.h"
#include "common/clock.h"
#include "common/litter.h"
#include "common/log.h"
#include "common/terminal.h"
#include "registry.h"
#include "rig/manual.h"
#include "rig/trials/recompute.h"

#define DECLARE(name) extern const struct whr_command whr_command_##name;
#define ADDRESS(name) &whr_command_##name,
WHR_COMMANDS(DECLARE)
static const struct whr_command *const commands[] = {WHR_COMMANDS(ADDRESS) NULL};

static void print_commands(FILE *out)
{
    fputs("usage: whr COMMAND [ARGUMENT]...\n\n", out);
    for (size_t i = 0; commands[i]; i++)
        fprintf(out, "  %-13s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nAll take, for what they show people:\n" WHR_UNITS_HELP, out);
    fputs("\n'whr COMMAND --help' describes one. Exit status: 0 done, 1 failed, 2 wrong usage.\n",
          out);
    whr_point_to_manual(out, "index.md");
}

static bool is_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

/* Takes --units out of the arguments. */
static bool take_units(int *argc, char **argv, struct whr_error *error)
{
    if (!whr_show_choose_units(getenv("WHR_UNITS"), error)) {
        whr_error_prefix(error, "WHR_UNITS");
        return false;
    }
    int kept = 1;
    for (int i = 1; i < *argc; i++) {
        const char *text = strncmp(argv[i], "--units=", 8) == 0 ? argv[i] + 8 : NULL;
        if (strcmp(argv[i], "--units") == 0 && !(text = argv[++i]))
            return whr_fail(error, "bad_option", "--units needs a value");
        if (!text)
            argv[kept++] = argv[i];
        else if (!whr_show_choose_units(text, error))
            return false;
    }
    argv[ *argc = kept] = NULL;
    return true;
}

static int run(int argc, char **argv)
{
    struct whr_error error;
    if (!take_units(&argc, argv, &error))
        return whr_usage_error("%s", error.message);
    if (argc < 2) {
        print_commands(stderr);
        return WHR_EXIT_USAGE;
    }
    if (is_help(argv[1]) || strcmp(argv[1], "help") == 0) {
        print_commands(stdout);
        return WHR_EXIT_DONE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("whr " PACKAGE_VERSION);
        return WHR_EXIT_DONE;
    }
    const struct whr_command *chosen = NULL;
    for (size_t i = 0; commands[i] && !chosen; i++)
        if (strcmp(commands[i]->name, argv[1]) == 0)
            chosen = commands[i];
    if (!chosen)
        return whr_usage_error("there is no command '%s'", argv[1]);
    for (int i = 2; chosen->usage && i < argc; i++) {
        if (is_help(argv[i])) {
            fputs(chosen->usage, stdout);
            whr_point_to_manual(stdout, "index.md");
            return WHR_EXIT_DONE;
        }
    }
    return whr_command_run(chosen, argc - 1, argv + 1);
}

int main(int argc, char **argv)
{
    whr_blas_choose_kernels(argv);
    whr_store_make_frames_by(whr_recompute_frames);
    stdout = whr_terminal_stream(STDOUT_FILENO);
    stderr = whr_terminal_stream(STDERR_FILENO);
    whr_litter_catch_signals();
    whr_log_setup("whr", WHR_LOG_INFO);
    whr_clock_start(1);
    int status = run(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        whr_log(WHR_LOG_ERROR, "the output is incomplete: %s", strerror(errno));
        return WHR_EXIT_FAILED;
    }
    whr_show_where_warnings_are();
    return status;
}
