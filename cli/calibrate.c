/* whr calibrate */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/client.h"
#include "cli/command.h"
#include "cli/show.h"
#include "common/json.h"
#include "common/memory.h"
#include "common/text.h"

static const char usage[] =
    "usage: whr calibrate zero [CHANNEL]... [--pressure P] [--force]\n"
    "       whr calibrate match CHANNEL... [--temperature T] [--force]\n"
    "       whr calibrate clear [CHANNEL]...\n"
    "\n"
    "Finds offsets from the last 10 s of readings, and applies them from now on.\n"
    "\n"
    "  zero    With the engine and pump stopped and the lines vented, makes the pressures read\n"
    "          the barometer's --pressure ('98.7 kPa'), or else p_ambient.\n"
    "  match   With the sensors in one stirred bath, makes them read its --temperature, or else\n"
    "          their mean.\n"
    "  clear   Removes those offsets.\n"
    "\n"
    "  --force     accept an offset over 10 kPa or 5 K, or a rig that is not at "
    "rest\n" WHR_CLIENT_HELP;

static void print_trims(const json_t *reply)
{
    const json_t *trims = json_object_get(reply, "trims");
    if (json_array_size(trims) == 0)
        puts("There was no offset to clear.");
    for (size_t i = 0; i < json_array_size(trims); i++) {
        const json_t *trim = json_array_get(trims, i);
        printf("%s: the offset is now %s %s\n", whr_show_text(trim, "name"),
               whr_show_number(json_object_get(trim, "offset")), whr_show_text(trim, "unit"));
    }
    if (json_object_get(reply, "advice"))
        puts(whr_show_text(reply, "advice"));
}

static int run(int argc, char **argv)
{
    static const struct option known[] = {
        {"pressure", required_argument, NULL, 0},
        {"temperature", required_argument, NULL, 0},
        {"force", no_argument, NULL, 0},
        {NULL},
    };
    struct whr_client_options options;
    if (!whr_client_options(&argc, argv, &options))
        return WHR_EXIT_USAGE;
    json_t *body = json_pack("{s[]}", "channels");
    int code;
    for (int at = 0; (code = getopt_long(argc, argv, "", known, &at)) == 0;)
        json_object_set_new(body, known[at].name,
                            known[at].has_arg ? whr_json_text(optarg) : json_true());
    if (code != -1 || optind == argc || whr_word_index("zero|match|clear", argv[optind]) < 0) {
        json_decref(body);
        return whr_usage_error("say zero, match or clear, with the options of each");
    }
    for (int i = optind + 1; i < argc; i++)
        json_array_append_new(json_object_get(body, "channels"), whr_json_text(argv[i]));
    char *path = whr_format("/api/v1/calibration/%s", argv[optind]);
    int status = whr_client_run(&options, "POST", path, body, print_trims);
    free(path);
    return status;
}

const struct whr_command whr_command_calibrate = {
    "calibrate", "zero the pressures, or match thermocouples", usage, run};
