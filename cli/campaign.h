/* What whr compare, wilson and plot share: options, finding the trials, and showing the answer. */
#ifndef WHR_CLI_CAMPAIGN_H
#define WHR_CLI_CAMPAIGN_H

#include "cli/choice.h"
#include "cli/read_database.h"
#include "cli/show.h"
#include "rig/campaign/questions.h"

#define WHR_CAMPAIGN_HELP                                                                          \
    "  --json              print the answer in SI\n"                                               \
    "  --db FILE           " WHR_DATABASE_HELP "\n"                                                \
    "  --url URL           ask this daemon instead\n" WHR_UNITS_HELP "\n" WHR_CHOICE_HELP "\n"     \
    "A TABLE has a steady point a row, with units in its headings. Unless it gives ua itself, "    \
    "it\n"                                                                                         \
    "is balanced first, as by whr balance, with its --base, --set, --sheet and --decimal.\n"

struct whr_campaign_command {
    const char *route; /* after /api/v1/campaign/ */
    whr_question *question;
    const char *keys; /* of its request, each of which is an option with - for _ */
    bool draws;       /* it takes -o */
    void (*print_details)(const json_t *answer); /* after the findings; may be NULL */
};

int whr_campaign_run(const struct whr_campaign_command *command, int argc, char **argv);

#endif
