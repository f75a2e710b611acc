/* whr export */
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/choice.h"
#include "cli/command.h"
#include "cli/output_file.h"
#include "cli/read_database.h"
#include "common/text.h"
#include "rig/campaign/questions.h"
#include "rig/trials/recompute.h"
#include "store/export/export.h"

static const char usage[] =
    "usage: whr export [TRIAL]... [OPTION]...\n"
    "       whr export --from TIME [--to TIME] [OPTION]...\n"
    "\n"
    "Writes trials (by default all) or a span of time for other programs. It works while whrd is\n"
    "logging.\n"
    "\n"
    "  -o, --output FILE   where to (default: standard output); its ending sets the format\n"
    "  -f, --format NAME   csv (the default), json, xlsx, mat, html or tex\n"
    "  --data WHAT         summary (a row a trial), samples (aligned, in SI) or raw (readings);\n"
    "                      --summary, --samples and --raw say the same\n"
    "  --names A,B         only these channels\n"
    "  --trial TRIAL       the same as naming it\n"
    "  --from TIME         2016-03-04T14:30:00Z, UTC seconds, or a time before now: -600, -2h\n"
    "  --to TIME           the same; times are UTC unless they have a zone\n"
    "  --decimal-comma     CSV with semicolons, for an Excel that expects 1,5\n"
    "  --db FILE           " WHR_DATABASE_HELP "\n\n" WHR_CHOICE_HELP;

struct job {
    const char *database, *output;
    struct whr_chooser chooser;
    struct whr_export_options options;
};

static int read_options(struct job *job, int argc, char **argv)
{
    static const struct option options[] = {
        {"output", required_argument, NULL, 'o'},
        {"format", required_argument, NULL, 'f'},
        {"data", required_argument, NULL, 'w'},
        {"names", required_argument, NULL, 'n'},
        {"from", required_argument, NULL, 'b'},
        {"to", required_argument, NULL, 'e'},
        {"db", required_argument, NULL, 'd'},
        {"trial", required_argument, NULL, WHR_OPTION_TRIAL},
        {"trials", required_argument, NULL, WHR_OPTION_TRIAL},
        WHR_CHOICE_OPTIONS,
        {"all", no_argument, NULL, 'a'},
        {"summary", no_argument, NULL, 'W'},
        {"samples", no_argument, NULL, 'W'},
        {"raw", no_argument, NULL, 'W'},
        {"json", no_argument, NULL, 'F'},
        {"csv", no_argument, NULL, 'F'},
        {"decimal-comma", no_argument, NULL, 'c'},
        {NULL},
    };
    static const char codes_with_text[] = "ofwnbed";
    const char **texts[] = {&job->output,        &job->options.format, &job->options.data,
                            &job->options.names, &job->options.from,   &job->options.to,
                            &job->database};
    for (int code, index = 0; (code = getopt_long(argc, argv, ":o:f:", options, &index)) != -1;) {
        if (whr_chooser_take(&job->chooser, code, optarg))
            continue;
        const char *place = strchr(codes_with_text, code);
        if (place)
            *texts[place - codes_with_text] = optarg;
        else if (code == 'a')
            whr_chooser_take(&job->chooser, WHR_OPTION_TRIAL, "all");
        else if (code == 'W')
            job->options.data = options[index].name;
        else if (code == 'F')
            job->options.format = options[index].name;
        else if (code == 'c')
            job->options.decimal = "comma";
        else
            return whr_usage_error(code == ':' ? "%s needs a value" : "there is no option %s",
                                   argv[optind - 1]);
    }
    while (optind < argc)
        whr_chooser_take(&job->chooser, WHR_OPTION_TRIAL, argv[optind++]);
    job->options.choice = whr_chooser_choice(&job->chooser);
    if (job->output && strcmp(job->output, "-") == 0)
        job->output = NULL;
    const char *dot = job->output ? strrchr(job->output, '.') : NULL;
    if (!job->options.format && dot && !strchr(dot, '/') && whr_word_index("txt|dat", dot + 1) < 0)
        job->options.format = dot + 1;
    return WHR_EXIT_DONE;
}

static bool write_export(void *export, FILE *file, struct whr_error *error)
{
    return whr_export_write(export, file, error);
}

/* Another program gets the data byte for byte, without what stdout does to spare a terminal. */
static bool write_output(struct whr_export *export, struct whr_error *error)
{
    if (isatty(STDOUT_FILENO))
        return whr_export_write(export, stdout, error);
    return whr_write_stream(fdopen(STDOUT_FILENO, "w"), "the output", write_export, export, error);
}

static int export_from(struct whr_store *store, const struct job *job)
{
    struct whr_error error;
    struct whr_export *export = whr_export_new(store, &job->options, whr_now(), &error);
    if (!export)
        return whr_report_choice(&error);
    whr_warn_of_left_out(whr_export_left_out(export));
    int status = WHR_EXIT_DONE;
    if (!job->output && !whr_export_is_text(export) && isatty(STDOUT_FILENO))
        status = whr_usage_error("that format is not text; give a file, as in -o %s",
                                 whr_export_file_name(export));
    else if (!(job->output
                   ? whr_write_file(job->output, job->database, write_export, export, &error)
                   : write_output(export, &error)))
        status = whr_report_failure(&error);
    whr_export_free(export);
    return status;
}

static int run(int argc, char **argv)
{
    struct job job = {.options.recompute = whr_recompute_frames,
                      .options.review = whr_campaign_review};
    int status = read_options(&job, argc, argv);
    if (status == WHR_EXIT_DONE) {
        struct whr_error error;
        job.database = whr_database_or_default(job.database);
        struct whr_store *store = whr_read_database(job.database, &error);
        status = store ? export_from(store, &job) : whr_report_failure(&error);
        whr_store_close(store);
    }
    whr_chooser_free(&job.chooser);
    return status;
}

const struct whr_command whr_command_export = {
    "export", "write trials or samples as CSV, JSON, XLSX, MATLAB, HTML or LaTeX", usage, run};
