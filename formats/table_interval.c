/* The interval between the rows of a log that has no times, from the settings above its table. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"
#include "formats/table_log.h"

#define MOST_CELLS 16
#define LONGEST 86400.0 /* s */

/* "Recording time" is how long it ran, and "Frequency" may be that of the mains. */
static bool names_the_interval(const char *label)
{
    if (whr_text_holds_any(label, "calib|kalib|display|screen|upload|save|saving|backup|alarm|"
                                  "filter|averag|adc|max|baud|flow|start|first|last|total"))
        return false;
    return whr_text_holds_any(label, "interval|間隔|间隔|интервал|time step|timestep|delta t") ||
           (whr_text_holds_any(label, "sampl|scan|abtast|échantillon|muestreo") &&
            !whr_text_holds_any(label, "samples|scans|count|number|length|duration")) ||
           (whr_text_holds_any(label, "log|record|acqui|data|mess|speicher") &&
            whr_text_holds_any(label, "rate|freq|takt")) ||
           whr_word_index("dt|delta_t|delta_x|rate|fs", label) >= 0;
}

/* "00:00:02", which under "Sample time" would be a time of day. */
static double read_clock(const char *label, const char *text)
{
    struct whr_stamp stamp;
    bool read = whr_text_holds_any(label, "interval|rate|period") &&
                whr_stamp_parse(text, WHR_ORDER_UNKNOWN, &stamp, NULL);
    return read && stamp.has_clock && !stamp.has_date && !stamp.two_fields
               ? whr_seconds(stamp.clock)
               : NAN;
}

/* s; NaN if `text` and `unit` give neither a duration nor a frequency. */
static double read_amount(const struct whr_table_log *log, const char *text, const char *unit)
{
    double number;
    const char *rest = whr_number_scan(text, whr_table_decimal(log->table), &number, NULL);
    if (!rest)
        return NAN;
    rest = whr_skip_spaces(rest);
    unit = *rest ? rest : unit;
    struct whr_unit parsed;
    if (whr_word_index("S/s|Sa/s|sps|samples/s|samples/sec|samples per second|scans/s", unit) >= 0)
        return 1 / number;
    if (whr_word_index("kS/s|kSa/s", unit) >= 0)
        return 1e-3 / number;
    if (whr_word_index("sek|sek.|sekunde|sekunden|sec.|s/sample", unit) >= 0)
        return number;
    if (*unit && whr_unit_parse(unit, WHR_DURATION, &parsed, NULL))
        return number * parsed.scale;
    return *unit && whr_unit_parse(unit, WHR_FREQUENCY, &parsed, NULL) ? 1 / (number * parsed.scale)
                                                                       : NAN;
}

/* Of "label: amount" within a cell, or of a label with its amount and its unit in the next ones. */
static double read_setting(const struct whr_table_log *log, size_t row, size_t column)
{
    char *label = whr_strdup(whr_table_top_cell(log->table, row, column));
    char *mark = strpbrk(label, ":=");
    char *figure = strpbrk(label, "0123456789");
    if (figure && figure > label && figure[-1] == ' ' && (!mark || figure < mark))
        mark = figure - 1;
    const char *amount = mark ? whr_skip_spaces(mark + 1) : "";
    if (mark)
        *mark = '\0';
    if (!*amount)
        amount = whr_table_top_cell(log->table, row, ++column);
    struct whr_heading heading;
    whr_heading_split(whr_trim(label), &heading);
    const char *unit =
        *heading.unit ? heading.unit : whr_table_top_cell(log->table, row, column + 1);
    double interval = !names_the_interval(heading.stem) ? NAN
                      : strchr(amount, ':')             ? read_clock(heading.stem, amount)
                                                        : read_amount(log, amount, unit);
    free(label);
    return interval;
}

void whr_log_find_rate(const struct whr_table_log *log)
{
    struct whr_recording *recording = log->recording;
    double interval = NAN;
    long line = 0;
    for (size_t row = 0; row < whr_table_top_count(log->table); row++) {
        for (size_t column = 0; column < MOST_CELLS; column++) {
            double found = read_setting(log, row, column);
            if (!(found >= 1e-6 && found <= LONGEST))
                continue;
            if (fabs(found / interval - 1) > 1e-3) {
                whr_warn(&recording->warnings, "interval",
                         "%s: lines %ld and %ld give different intervals, so neither is used; "
                         "give --rate",
                         recording->path, line, whr_table_top_line(log->table, row));
                return;
            }
            line = line ? line : whr_table_top_line(log->table, row);
            interval = isnan(interval) ? found : interval;
        }
    }
    if (!line)
        return;
    recording->options.rate = 1 / interval;
    json_object_set_new(recording->reading, "interval_line", json_integer(line));
}
