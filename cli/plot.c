/* whr plot */
#include "cli/campaign.h"
#include "cli/command.h"

static const char usage[] =
    "usage: whr plot [TRIAL... | TABLE] --x NAME --y NAME [--by FACTOR] -o FILE [OPTION]...\n"
    "\n"
    "Draws any result, input, channel or numeric factor against any other, with error bars.\n"
    "\n"
    "  --x NAME, --y NAME  such as m_wf and effectiveness; --list gives the names\n"
    "  --by FACTOR         a series for each of its values; or a channel, such as torque\n"
    "  --fit KIND          auto (the default), none, line, quadratic, power or wilson\n"
    "  --log AXES          x, y or xy\n"
    "  -o, --output FILE   FILE.svg or FILE.pdf; its numbers go to FILE.csv\n" WHR_CAMPAIGN_HELP;

static int run(int argc, char **argv)
{
    static const struct whr_campaign_command command = {"plot", whr_campaign_plot, WHR_PLOT_KEYS,
                                                        true};
    return whr_campaign_run(&command, argc, argv);
}

const struct whr_command whr_command_plot = {
    "plot", "draw one result against another, as SVG or PDF", usage, run};
