/* whrd: its options, and the main thread, which waits for signals. */
#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "common/blas_kernels.h"
#include "common/console.h"
#include "common/memory.h"
#include "common/number.h"
#include "common/terminal.h"
#include "common/text.h"
#include "daemon/acquire/replay.h"
#include "daemon/daemon_private.h"
#include "daemon/demo.h"
#include "daemon/http/server.h"
#include "daemon/rig_file.h"
#include "rig/check.h"
#include "rig/manual.h"
#include "rig/sections/server.h"
#include "rig/setup/confinement.h"
#include "rig/trials/archive.h"
#include "rig/trials/recompute.h"
#include "rig/trims.h"

#define FASTEST 10000 /* times real time */
#define EXIT_USAGE 2

static const char usage[] =
    "usage: whrd -c RIG.ini | --demo | --replay FILE... [OPTION]...\n"
    "\n"
    "Samples a waste-heat-recovery rig, balances it, logs it and serves its dashboard.\n"
    "\n"
    "  -c, --config FILE     the rig file; SIGHUP reads it again. An empty one opens set-up\n"
    "      --demo[=RIG]      run a simulated rig instead: diesel (the default), student or orc\n"
    "      --replay FILE...  play logged files instead, into " WHR_REPLAY_DATABASE
    "; -c maps their\n"
    "                        columns, and whr import's options for files and clocks apply\n"
    "      --speed N         run a simulated rig or a replay N times as fast, up to 10000\n"
    "      --db FILE         the database (default " WHR_DEFAULT_DATABASE ", or " WHR_DEMO_DATABASE
    " for the demo)\n"
    "      --listen HOST:PORT  the dashboard's address (default 127.0.0.1:8470)\n"
    "      --check           report every mistake in the rig file, touch nothing, and "
    "exit\n"
    "      --no-outputs      never write to the pump or a relay\n"
    "  -v, --verbose         log more\n"
    "  -h, --help            print this\n"
    "      --version         print the version\n";

struct arguments {
    struct whr_options options;
    const char *rig_path;
    bool demo, check, replaying;
    struct whr_batch batch;
    struct whr_replay *replay;
    double speed;
    int demo_rig;
};

static _Noreturn void refuse(const char *message)
{
    if (message)
        whr_log(WHR_LOG_ERROR, "%s", message);
    fputs("See 'whrd --help'.\n", stderr);
    exit(EXIT_USAGE);
}

static void choose_demo(struct arguments *arguments, const char *name)
{
    struct whr_error error;
    arguments->demo_rig = whr_choice_parse(WHR_DEMO_RIGS, name, &error);
    if (arguments->demo_rig >= 0)
        return;
    whr_error_prefix(&error, "--demo");
    refuse(error.message);
}

static void read_option(int option, struct arguments *arguments)
{
    struct whr_error error;
    switch (option) {
    case 'c':
        arguments->rig_path = optarg;
        break;
    case 'D':
        arguments->demo = true;
        if (optarg)
            choose_demo(arguments, optarg);
        break;
    case 'r':
        arguments->replaying = true;
        break;
    case 's':
        if (!whr_number_parse(optarg, WHR_DECIMAL_UNKNOWN, &arguments->speed, NULL) ||
            arguments->speed < 0.1 || arguments->speed > FASTEST)
            refuse("--speed takes a number from 0.1 to 10000");
        break;
    case 'd':
        arguments->options.database = optarg;
        break;
    case 'l':
        arguments->options.listen = optarg;
        break;
    case 'k':
        arguments->check = true;
        break;
    case 'n':
        arguments->options.write_outputs = false;
        break;
    case 'v':
        whr_log_setup("whrd", WHR_LOG_DEBUG);
        break;
    case 'h':
        fputs(usage, stdout);
        whr_point_to_manual(stdout, "index.md");
        exit(EXIT_SUCCESS);
    case 'V':
        puts("whrd " PACKAGE_VERSION);
        exit(EXIT_SUCCESS);
    default:
        if (option < WHR_OPTION_DATE_ORDER)
            refuse(NULL);
        if (!whr_batch_add_option(&arguments->batch, option, optarg, &error))
            refuse(error.message);
    }
}

static void prepare_replay(struct arguments *arguments, char **files, size_t count)
{
    struct whr_error error;
    if (arguments->demo)
        refuse("give either --demo or --replay");
    if (!whr_batch_start(&arguments->batch, files, count, &error))
        refuse(error.message);
    struct whr_options *options = &arguments->options;
    options->database = options->database ? options->database : WHR_REPLAY_DATABASE;
    options->write_outputs = false;
    options->run_kind = "replay";
    options->rig_origin = "the replay's rig";
}

static struct arguments read_arguments(int argc, char **argv)
{
    static const struct option known[] = {
        {"config", required_argument, NULL, 'c'},
        {"demo", optional_argument, NULL, 'D'},
        {"replay", no_argument, NULL, 'r'},
        WHR_READING_OPTIONS,
        WHR_MERGING_OPTIONS,
        {"speed", required_argument, NULL, 's'},
        {"db", required_argument, NULL, 'd'},
        {"listen", required_argument, NULL, 'l'},
        {"check", no_argument, NULL, 'k'},
        {"no-outputs", no_argument, NULL, 'n'},
        {"verbose", no_argument, NULL, 'v'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {NULL},
    };
    struct arguments arguments = {.options = {.write_outputs = true, .run_kind = "live"},
                                  .speed = 1};
    for (int option; (option = getopt_long(argc, argv, ":c:vh", known, NULL)) != -1;) {
        if (option == ':' || option == '?')
            whr_log(WHR_LOG_ERROR, option == ':' ? "%s needs a value" : "there is no option %s",
                    argv[optind - 1]);
        read_option(option, &arguments);
    }
    if (arguments.replaying) {
        prepare_replay(&arguments, argv + optind, (size_t)(argc - optind));
        return arguments;
    }
    if (arguments.batch.option_count > 0)
        refuse("the options for reading files go with --replay");
    if (optind == argc - 1 && arguments.demo)
        choose_demo(&arguments, argv[optind++]);
    if (optind == argc - 1 && arguments.check && !arguments.rig_path)
        arguments.rig_path = argv[optind++];
    if (optind < argc)
        refuse("a rig file is given with -c, and there are no other arguments");
    if (!arguments.rig_path == !arguments.demo)
        refuse("give either a rig file with -c RIG.ini, or --demo");
    if (!arguments.options.database)
        arguments.options.database = arguments.demo ? WHR_DEMO_DATABASE : WHR_DEFAULT_DATABASE;
    arguments.options.rig_origin = arguments.demo ? "the demo's rig" : arguments.rig_path;
    arguments.options.rig_path = arguments.rig_path;
    return arguments;
}

/* Only at the start: a file that is emptied later must not take the running rig away. */
static struct whr_settings *open_for_setup(struct whr_settings *blank)
{
    const char *comments = whr_settings_text(blank), *origin = whr_settings_origin(blank);
    whr_log(WHR_LOG_WARNING, "%s is empty, so the dashboard opens on set-up and may change it",
            origin);
    char *text = whr_format("%s%s" WHR_EDITABLE_RIG, comments, *comments ? "\n" : "");
    struct whr_settings *settings = whr_settings_parse(text, origin);
    free(text);
    whr_settings_free(blank);
    return settings;
}

/* NULL, having said why, unless the rig is in order. */
static struct whr_rig *load_rig(const struct arguments *arguments, bool starting)
{
    struct whr_error error;
    struct whr_settings *settings = NULL;
    if (arguments->replay) {
        settings = whr_settings_parse(whr_replay_rig_text(arguments->replay),
                                      arguments->options.rig_origin);
    } else if (arguments->demo) {
        char *text = whr_demo_start(arguments->demo_rig, &error);
        if (text)
            settings = whr_settings_parse(text, arguments->options.rig_origin);
        free(text);
    } else {
        settings = whr_settings_load(arguments->rig_path, &error);
        if (settings && starting && whr_rig_text_is_blank(whr_settings_text(settings)))
            settings = open_for_setup(settings);
    }
    if (!settings) {
        whr_log(WHR_LOG_ERROR, "%s", error.message);
        return NULL;
    }
    struct whr_rig *rig = whr_check_rig(settings);
    if (rig && arguments->speed != 1 && !rig->simulated && !arguments->replay) {
        whr_log(WHR_LOG_ERROR, "--speed would falsify a real rig's flows; it needs --demo, or "
                               "'simulated = yes' under [rig]");
        whr_rig_free(rig);
        return NULL;
    }
    return rig;
}

static void reload(struct whr_daemon *daemon, const struct arguments *arguments)
{
    struct whr_error error = {"bad_rig",
                              "it cannot be read or has mistakes, which are listed above"};
    bool fixed = arguments->demo || arguments->replay;
    if (fixed)
        whr_error_set(&error, "bad_rig",
                      arguments->demo ? "the demo has no rig file"
                                      : "a replay keeps the rig that it began with");
    struct whr_rig *rig = fixed ? NULL : load_rig(arguments, false);
    if (rig && whr_daemon_reload(daemon, &(struct whr_rig_change){whr_settings_text(rig->settings)},
                                 &error))
        whr_daemon_event(daemon, WHR_LOG_INFO, "system", "reloaded %s", arguments->rig_path);
    else
        whr_daemon_event(daemon, WHR_LOG_WARNING, "system",
                         "the rig file was not reloaded, and the old one stays in force: %s",
                         error.message);
    whr_rig_free(rig);
}

struct recovery {
    struct whr_daemon *daemon;
    int64_t first_run;
};

/* On a thread of its own: a long trial takes a while, and the watchdog must be fed meanwhile. */
static void *recover_trials(void *argument)
{
    const struct recovery *recovery = argument;
    struct whr_archive archive = {
        whr_store_open(whr_daemon_database(recovery->daemon), WHR_STORE_READ, NULL),
        whr_daemon_writer(recovery->daemon)};
    if (archive.reader)
        whr_archive_recover(&archive, recovery->first_run);
    whr_store_close(archive.reader);
    return NULL;
}

static void wait_for_the_end(struct whr_daemon *daemon, const struct arguments *arguments,
                             const sigset_t *signals)
{
    uint64_t watchdog_us = 0;
    bool watched = sd_watchdog_enabled(0, &watchdog_us) > 0;
    whr_time pause = watched ? (whr_time)watchdog_us / 4 : 3600 * WHR_SECOND;
    struct timespec timeout = {pause / WHR_SECOND, pause % WHR_SECOND * 1000};
    for (;;) {
        int signal = sigtimedwait(signals, NULL, &timeout);
        if (signal == SIGINT || signal == SIGTERM)
            return;
        if (signal == SIGHUP)
            reload(daemon, arguments);
        if (signal == SIGTSTP)
            whr_log(WHR_LOG_WARNING, "Ctrl-Z would leave the rig unwatched, so whrd goes on; "
                                     "Ctrl-C stops it in good order");
        if (watched && whr_daemon_alive(daemon))
            sd_notify(0, "WATCHDOG=1");
    }
}

static bool last_run_was_real(struct whr_store *store)
{
    json_t *ids = whr_store_runs_in(store, WHR_DAWN, WHR_DUSK, NULL);
    struct whr_run *run = whr_store_run(store, json_integer_value(json_array_get(ids, 0)), NULL);
    bool real = run && !run->simulated;
    whr_run_free(run);
    json_decref(ids);
    return real;
}

/* A replay or the demo would apply a rig's guided calibrations to itself, or discard them. */
static struct whr_store *open_store(const struct arguments *arguments, struct whr_error *error)
{
    bool guards_a_rig = !arguments->replay && !arguments->demo;
    struct whr_store *store = whr_store_open(
        arguments->options.database, guards_a_rig ? WHR_STORE_LOGGING : WHR_STORE_WRITE, error);
    bool guest = store && (arguments->replay || (arguments->demo && last_run_was_real(store)));
    json_t *state = guest ? whr_store_state(store, NULL) : NULL;
    bool calibrated = json_object_size(json_object_get(state, WHR_TRIMS_KEY)) > 0;
    json_decref(state);
    if (!calibrated)
        return store;
    whr_store_close(store);
    whr_error_set(error, "busy", "%s holds a rig's calibrations; choose another --db",
                  arguments->options.database);
    return NULL;
}

static bool serve(const struct arguments *arguments, const struct whr_rig *rig,
                  const sigset_t *signals)
{
    struct whr_error error;
    const struct whr_options *options = &arguments->options;
    struct whr_store *store = open_store(arguments, &error);
    struct whr_daemon *daemon =
        store
            ? whr_daemon_start(options, store, whr_strdup(whr_settings_text(rig->settings)), &error)
            : NULL;
    if (!daemon) {
        whr_log(WHR_LOG_ERROR, "%s", error.message);
        return false;
    }
    struct recovery recovery = {daemon, whr_daemon_run(daemon)};
    pthread_t recoverer;
    pthread_create(&recoverer, NULL, recover_trials, &recovery);

    const char *url = whr_server_url(daemon->server);
    whr_daemon_event(daemon, WHR_LOG_INFO, "system",
                     "whrd " PACKAGE_VERSION " started, logging to %s%s", options->database,
                     options->write_outputs ? "" : ", with outputs off");
    char *greeting =
        whr_format("%s dashboard is at %s/\n", rig->simulated ? "Simulated rig: the" : "The", url);
    whr_console_print(stdout, greeting);
    free(greeting);
    sd_notifyf(0, "READY=1\nSTATUS=Serving %s", url);

    if (arguments->replay)
        whr_replay_start(arguments->replay, daemon);
    wait_for_the_end(daemon, arguments, signals);
    whr_replay_stop(arguments->replay);
    sd_notify(0, "STOPPING=1");
    whr_daemon_event(daemon, WHR_LOG_INFO, "system", "stopping");
    pthread_join(recoverer, NULL);
    return whr_daemon_stop(daemon);
}

int main(int argc, char **argv)
{
    whr_blas_choose_kernels(argv);
    whr_store_make_frames_by(whr_recompute_frames);
    whr_log_setup("whrd", WHR_LOG_INFO);
    if (argc == 2 && strcmp(argv[1], WHR_CALCULATE_OPTION) == 0)
        return whr_calculate_child();
    stdout = whr_terminal_stream(STDOUT_FILENO);
    struct arguments arguments = read_arguments(argc, argv);
    struct whr_error error;
    if (arguments.replaying &&
        !(arguments.replay = whr_replay_open(&arguments.batch, arguments.rig_path, &error))) {
        whr_log(WHR_LOG_ERROR, "%s", error.message);
        whr_batch_free(&arguments.batch);
        return EXIT_FAILURE;
    }
    whr_clock_start(arguments.speed);

    /* Blocked before any thread starts, so that this one alone takes them. */
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGHUP);
    sigaddset(&signals, SIGTSTP);
    if (!arguments.check) {
        pthread_sigmask(SIG_BLOCK, &signals, NULL);
        whr_console_detach();
    }
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then an error like a full disk */

    struct whr_rig *rig = load_rig(&arguments, !arguments.check);
    arguments.options.edit_rig =
        rig && !arguments.replay && whr_settings_allow_editing(rig->settings);
    bool done = rig && (arguments.check || serve(&arguments, rig, &signals));
    if (rig && arguments.check)
        whr_describe_rig(rig, stdout);
    whr_rig_free(rig);
    whr_replay_close(arguments.replay);
    whr_batch_free(&arguments.batch);
    if (arguments.demo)
        whr_demo_stop();
    whr_console_drain();
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
