/* A report in one file, with no script and nothing to fetch: the campaign, then each trial. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/memory.h"
#include "common/plot.h"
#include "common/timestamp.h"
#include "store/export/html_campaign.h"
#include "store/export/quantity.h"
#include "store/export/selection.h"
#include "store/history.h"

#define PLOT_POINTS 600
#define MOST_EVENTS 100
#define LEAST_SHARE 0.005 /* of the variance, for a line in the budget */

static const char style[] =
    "@page{margin:16mm}"
    "body{font:10.5pt/1.4 system-ui,sans-serif;color:#1a1a1a;background:#fff;max-width:56em;"
    "margin:2em auto;padding:0 1em;overflow-wrap:anywhere}"
    "h1{font-size:1.7em;margin:0 0 .2em}"
    "h2{font-size:1.35em;margin:1.4em 0 .2em;border-bottom:2px solid #1a1a1a}"
    "h3{font-size:1.05em;margin:1.3em 0 .3em}h2,h3{break-after:avoid}"
    "p,ul{margin:.4em 0}.facts,figcaption,footer{color:#555;font-size:.9em}footer{margin-top:2em}"
    ".simulated{border:2px solid #b35900;color:#8a4500;font-weight:600;padding:.3em .7em}"
    "table{border-collapse:collapse;width:100%;font-size:.92em;font-variant-numeric:tabular-nums}"
    "th,td{padding:.16em .5em;border-bottom:1px solid #ddd;text-align:left;vertical-align:top}"
    "th{border-color:#1a1a1a}th,.n,.w{overflow-wrap:normal}.n{text-align:right}"
    "td.n,.w{white-space:nowrap}tr,figure,li,.pair,.whole{break-inside:avoid}"
    ".pair{display:grid;grid-template-columns:repeat(auto-fit,minmax(20em,1fr));gap:0 2em}"
    ".wide{overflow-x:auto}.wide table{font-size:.84em}figure{margin:0}svg{width:100%;height:auto}"
    ".budget{columns:3 15em;column-gap:2em}.budget table{break-inside:avoid;margin-bottom:.8em}"
    ".budget th:first-child{overflow-wrap:anywhere}"
    ".figures{display:grid;grid-template-columns:repeat(auto-fill,minmax(21em,1fr));gap:1.2em 2em}"
    ".findings li{margin:.25em 0}.flags{color:#8f5700;font-size:.9em;overflow-wrap:normal}"
    ".name{min-width:11em;overflow-wrap:break-word}summary{cursor:pointer;padding:.1em 0}"
    "pre{font-size:.78em;white-space:pre-wrap;columns:3 16em;margin:0}"
    "@media print{body{margin:0;padding:0;max-width:none;font-size:9pt}"
    ".wide{overflow:visible}.findings{break-after:page}details[open]{break-before:page}}";

struct report {
    struct whr_export *export;
    struct whr_buffer html;
    json_t *rigs; /* {text: the first trial that had it} */
    bool many;    /* each trial is then folded away */
};

static void put(struct report *report, const char *markup)
{
    whr_buffer_puts(&report->html, markup);
}

static void put_text(struct report *report, const char *before, const char *text, const char *after)
{
    put(report, before);
    whr_buffer_put_markup(&report->html, text);
    put(report, after);
}

static void put_number_cell(struct report *report, double value, int digits)
{
    char text[WHR_NUMBER_SIZE];
    put_text(report, "<td class=n>", isfinite(value) ? whr_number_round(value, digits, text) : "–",
             "</td>");
}

static void put_time(struct report *report, double seconds)
{
    char text[WHR_TIME_SIZE];
    if (isnan(seconds)) {
        put(report, "–");
        return;
    }
    whr_time_format(whr_from_seconds(seconds), 0, text);
    whr_buffer_printf(&report->html, "%.10s %.8s", text, text + 11);
}

static bool send(struct report *report)
{
    if (report->html.length)
        fwrite(report->html.data, 1, report->html.length, report->export->out);
    whr_buffer_clear(&report->html);
    return whr_export_going(report->export);
}

static void put_rounded_cell(struct report *report, struct whr_rounded rounded)
{
    whr_buffer_printf(&report->html, "<td class=n>%s%s%s</td>",
                      rounded.value[0] ? rounded.value : "–", rounded.u95[0] ? " ± " : "",
                      rounded.u95);
}

static void put_quantities(struct report *report, const json_t *summary, bool inputs)
{
    whr_buffer_printf(&report->html, "<div><h3>%s</h3><table>\n",
                      inputs ? "Conditions" : "Results");
    struct whr_reported *all = whr_reported_in(summary);
    for (const struct whr_reported *each = all; each->name; each++) {
        struct whr_rounded rounded = whr_reported_round(each, summary);
        /* A main quantity that is unknown is shown as such. */
        if (each->is_input != inputs || (!rounded.value[0] && !each->latex))
            continue;
        put_text(report, "<tr title=\"", each->name, "\">");
        put_text(report, "<td>", each->label, "</td>");
        put_rounded_cell(report, rounded);
        put_text(report, "<td class=w>", each->unit, "</td></tr>\n");
    }
    free(all);
    put(report, "</table></div>\n");
}

static void put_list(struct report *report, const char *title, const json_t *items, const char *key)
{
    if (json_array_size(items) == 0)
        return;
    put_text(report, "<h3>", title, "</h3><ul>\n");
    for (size_t i = 0; i < json_array_size(items); i++) {
        const json_t *item = json_array_get(items, i);
        put(report, "<li>");
        if (json_object_get(item, "time")) {
            put_time(report, whr_member_number(item, "time"));
            put(report, ": ");
        }
        put_text(report, "", whr_member_text(item, key), "</li>\n");
    }
    put(report, "</ul>\n");
}

static void put_budget(struct report *report, const json_t *budget)
{
    if (json_array_size(budget) == 0)
        return;
    put(report,
        "<div class=whole><h3>Uncertainty budget</h3><p class=facts>Each source's part of the 95 % "
        "uncertainty, and its share of the variance where that is 0.5 % or more.</p>\n<div "
        "class=budget>");
    const char *previous = NULL;
    for (size_t i = 0; i < json_array_size(budget); i++) {
        const json_t *entry = json_array_get(budget, i);
        const char *result = whr_member_text(entry, "result");
        if (!previous || strcmp(result, previous) != 0) {
            put_text(report, previous ? "</table><table><tr><th>" : "<table><tr><th>", result,
                     "</th>");
            put_text(report, "<th class=n>± ", whr_member_text(entry, "unit"),
                     "</th><th class=n>%</th></tr>\n");
        }
        previous = result;
        if (whr_member_number(entry, "share") < LEAST_SHARE)
            continue;
        put_text(report, "<tr><td>", whr_member_text(entry, "source"), "</td>");
        put_number_cell(report, whr_member_number(entry, "u95"), 2);
        put_number_cell(report, round(100 * whr_member_number(entry, "share")), 3);
        put(report, "</tr>\n");
    }
    put(report, "</table></div></div>\n");
}

static void put_channels(struct report *report, json_t *channels)
{
    if (json_object_size(channels) == 0)
        return;
    put(report,
        "<h3>Channels</h3><div class=wide><table><thead><tr><th>Name</th><th>Unit</th><th "
        "class=n>Mean</th>"
        "<th class=n>Standard deviation</th><th class=n>Minimum</th><th class=n>Maximum</th>"
        "<th class=n>Count</th></tr></thead>\n");
    const char *name;
    json_t *channel;
    json_object_foreach (channels, name, channel) {
        if (report->export->names && !json_object_get(report->export->names, name))
            continue;
        put_text(report, "<tr><td class=w>", name, "</td>");
        put_text(report, "<td class=w>", whr_member_text(channel, "unit"), "</td>");
        put_number_cell(report, whr_member_number(channel, "mean"), 5);
        put_number_cell(report, whr_member_number(channel, "std"), 2);
        put_number_cell(report, whr_member_number(channel, "min"), 5);
        put_number_cell(report, whr_member_number(channel, "max"), 5);
        put_number_cell(report, whr_member_number(channel, "count"), 9);
        put(report, "</tr>\n");
    }
    put(report, "</table></div>\n");
}

static bool borders_expander(const json_t *summary, const json_t *state)
{
    const json_t *components = json_object_get(json_object_get(summary, "plant"), "components");
    for (size_t i = 0; i < json_array_size(components); i++) {
        const json_t *each = json_array_get(components, i), *name = json_object_get(each, "name");
        if (strcmp(whr_member_text(each, "kind"), "expander") == 0 &&
            (json_equal(name, json_object_get(state, "from")) ||
             json_equal(name, json_object_get(state, "to"))))
            return true;
    }
    return false;
}

/* The channels asked for, else the balance's, else the first few that the rig has. */
static char *plotted_names(const struct whr_export *export, const struct whr_run *run,
                           const json_t *summary)
{
    static const char *const usual[] = {"q_ex",     "q_wf",       "q_model",    "t_ex_in",
                                        "t_ex_out", "t_wf_in",    "t_wf_out",   "m_ex",
                                        "m_wf",     "plant_q_in", "plant_w_net"};
    struct whr_buffer names = {0};
    for (size_t i = 0; !export->names && i < WHR_COUNT(usual); i++)
        if (whr_run_find(run, usual[i]) >= 0)
            whr_buffer_printf(&names, "%s,", usual[i]);
    const char *results[WHR_KEY_RESULTS];
    whr_key_results(summary, results);
    for (int i = 0; !export->names && i < WHR_KEY_POWERS; i++) {
        bool listed = false;
        for (size_t j = 0; j < WHR_COUNT(usual); j++)
            listed = listed || strcmp(usual[j], results[i]) == 0;
        if (!listed && whr_run_find(run, results[i]) >= 0)
            whr_buffer_printf(&names, "%s,", results[i]);
    }
    const json_t *states = json_object_get(json_object_get(summary, "plant"), "states");
    for (size_t i = 0; !export->names && i < 2 * json_array_size(states); i++) {
        const json_t *signals = json_object_get(json_array_get(states, i / 2), "signals");
        if (borders_expander(summary, json_array_get(states, i / 2)))
            whr_buffer_printf(&names, "%s,", whr_member_text(signals, i % 2 ? "p" : "t"));
    }
    size_t wanted = names.length ? 0 : 8;
    for (size_t i = 0; i < run->signal_count; i++)
        if (export->names ? json_object_get(export->names, run->signals[i].name) != NULL
                          : i < wanted)
            whr_buffer_printf(&names, "%s,", run->signals[i].name);
    whr_buffer_puts(&names, ","); /* an empty list would mean all */
    return whr_buffer_take(&names);
}

static void put_plot(struct report *report, const struct whr_history *history, bool corrected)
{
    struct whr_column *columns = whr_alloc(history->series_count + 1, sizeof *columns);
    columns[0] = (struct whr_column){"elapsed", WHR_DURATION};
    for (size_t i = 0; i < history->series_count; i++) {
        memcpy(columns[i + 1].name, history->series[i].name, WHR_NAME_SIZE);
        columns[i + 1].dimension = history->series[i].dimension;
    }
    struct whr_series *series =
        whr_series_new("traces", WHR_VIEW_LINES, columns, history->series_count + 1);
    for (size_t point = 0; point < history->point_count; point++) {
        double *row = whr_series_add_row(series);
        int bucket = history->points[point].bucket;
        row[0] = whr_seconds(history->points[point].time - history->from);
        for (size_t i = 0; bucket >= 0 && i < history->series_count; i++)
            row[i + 1] = whr_cell_mean(&history->series[i].cells[bucket]);
    }
    char width[WHR_NUMBER_SIZE];
    put(report, "<h3>Traces</h3><figure>");
    whr_plot(&report->html, series, NULL);
    put(report,
        corrected
            ? "<figcaption><strong>As logged, without the corrections of the reanalysis</strong>"
            : "<figcaption>As logged");
    put_text(report, ", in means over ", whr_number_round(whr_seconds(history->width), 3, width),
             " s. A line breaks where its value is unknown.</figcaption></figure>\n");
    whr_series_free(series);
    free(columns);
}

static void put_gaps(struct report *report, const json_t *gaps)
{
    if (json_array_size(gaps) == 0)
        return;
    put(report, "<h3>Gaps</h3><ul>\n");
    for (size_t i = 0; i < json_array_size(gaps); i++) {
        const json_t *gap = json_array_get(gaps, i);
        const char *source = whr_member_text(gap, "source");
        put(report, "<li>");
        put_time(report, whr_member_number(gap, "from"));
        put(report, " to ");
        put_time(report, whr_member_number(gap, "to"));
        put_text(report, ", ", *source ? source : "all channels", ": ");
        put_text(report, "", whr_member_text(gap, "reason"), "</li>\n");
    }
    put(report, "</ul>\n");
}

/* The traces, events and gaps of a part. */
static bool put_course(struct report *report, const struct whr_export_part *part,
                       const json_t *summary)
{
    struct whr_export *export = report->export;
    char *names = plotted_names(export, part->run, summary);
    struct whr_history_query query = {names,       part->from + 1, part->to,
                                      PLOT_POINTS, part->run->id,  true};
    struct whr_history *history = whr_store_history(export->store, &query, export->error);
    free(names);
    if (!history)
        return false;
    if (history->point_count > 0 && history->series_count > 0)
        put_plot(report, history, part->rig != NULL);
    whr_history_free(history);

    struct whr_log_query span = {part->from,
                                 part->to,
                                 part->run->id,
                                 NULL,
                                 MOST_EVENTS,
                                 true,
                                 whr_run_utc(part->run, part->from + 1) - (part->from + 1)};
    json_t *log = whr_store_log(export->store, &span, export->error);
    if (!log)
        return false;
    json_t *events = json_object_get(log, "events");
    for (size_t i = json_array_size(events); part->trial && i-- > 0;)
        if (strcmp(whr_member_text(json_array_get(events, i), "kind"), "note") == 0)
            json_array_remove(events, i); /* notes have their own list */
    put_list(report,
             json_is_true(json_object_get(log, "truncated")) ? "Events (the last ones only)"
                                                             : "Events",
             events, "message");
    put_gaps(report, json_object_get(log, "gaps"));
    json_decref(log);
    return true;
}

static void put_fact(struct report *report, const char *label, const char *text)
{
    if (*text)
        put_text(report, label, text, "");
}

static void put_trial_heading(struct report *report, const json_t *trial)
{
    double id = whr_member_number(trial, "id"), duration = whr_member_number(trial, "duration_s");
    whr_buffer_printf(&report->html, "<section id=\"trial-%.0f\"><h2>Trial %.0f", id, id);
    put_fact(report, ": ", whr_member_text(trial, "name"));
    put(report, whr_member_number(trial, "simulated") != 0 ? " (simulated)</h2>\n" : "</h2>\n");
    put(report, "<p class=facts>");
    put_time(report, whr_member_number(trial, "start"));
    put(report, " UTC");
    if (!isnan(duration))
        whr_buffer_printf(&report->html, " · %.0f s", duration);
    char *tags = whr_join_texts(json_object_get(trial, "tags"), NULL, ", ");
    put_fact(report, " · ", whr_member_text(trial, "state"));
    put_fact(report, " · operator: ", whr_member_text(trial, "operator"));
    put_fact(report, " · tags: ", tags);
    free(tags);
    char *factors = whr_factors_text(trial);
    put_fact(report, " · ", factors);
    free(factors);
    if (whr_member_number(trial, "excluded") == 1)
        put_text(report, " · <strong>excluded</strong> ",
                 whr_member_text(trial, "exclusion_reason"), "");
    put(report, "</p>\n");
}

static void put_provenance(struct report *report, const json_t *trial)
{
    const json_t *results = json_object_get(trial, "results");
    if (json_array_size(results) == 0)
        return;
    put(report, "<h3>Provenance</h3><ul>\n");
    for (size_t i = 0; i < json_array_size(results); i++) {
        const json_t *result = json_array_get(results, i);
        put(report,
            i + 1 == json_array_size(results) ? "<li>This result: " : "<li>An earlier result: ");
        put_text(report, "", whr_member_text(result, "reason"), ", ");
        put_time(report, whr_member_number(result, "made"));
        put_text(report, " UTC, by ", whr_member_text(result, "software"), "</li>\n");
    }
    const char *rig = whr_member_text(trial, "rig");
    const json_t *first = json_object_get(report->rigs, rig);
    if (first) {
        whr_buffer_printf(&report->html, "<li>The rig file is that of trial %lld.</li></ul>\n",
                          json_integer_value(first));
        return;
    }
    json_object_set(report->rigs, rig, json_object_get(trial, "id"));
    put_text(report, "</ul><h3>Rig file</h3><pre>", rig, "</pre>\n");
}

/* What the balance was taken to be of, with what nobody stated marked as such. */
static void put_assumptions(struct report *report, const json_t *summary)
{
    static const struct {
        const char *label, *key, *fuller_key;
    } facts[] = {{"Fluid: ", "fluid", "fluid_description"},
                 {" · fuel: ", "fuel", "fuel_name"},
                 {" · air: ", "air", "air"},
                 {" · flow: ", "arrangement", "arrangement"}};
    const json_t *defaults = json_object_get(summary, "defaults");
    put(report, "<p class=facts>");
    for (size_t i = 0; i < WHR_COUNT(facts); i++) {
        const char *fuller = whr_member_text(summary, facts[i].fuller_key);
        put_fact(report, facts[i].label, *fuller ? fuller : whr_member_text(summary, facts[i].key));
        for (size_t j = 0; j < json_array_size(defaults); j++)
            if (json_is_string(json_array_get(defaults, j)) &&
                strcmp(json_string_value(json_array_get(defaults, j)), facts[i].key) == 0)
                put(report, " (default)");
    }
    char *names = whr_join_texts(defaults, NULL, ", ");
    put_fact(report, " · not stated: ", names);
    free(names);
    names = whr_join_texts(json_object_get(summary, "inferred"), NULL, ", ");
    put_fact(report, " · inferred, not measured: ", names);
    free(names);
    names = whr_join_texts(json_object_get(summary, "unchecked"), NULL, ", ");
    put_fact(report, " · checked by no balance: ", names);
    free(names);
    put(report, "</p>\n");
}

static bool put_trial(void *context, json_t *trial)
{
    struct report *report = context;
    const struct whr_export *export = report->export;
    json_t *summary = json_object_get(trial, "summary");
    if (report->many) {
        whr_buffer_printf(&report->html, "<details><summary>Trial %.0f",
                          whr_member_number(trial, "id"));
        put_text(report, ": ", whr_member_text(trial, "name"), "</summary>\n");
    }
    put_trial_heading(report, trial);
    if (json_is_object(summary)) {
        if (*whr_member_text(summary, "verdict"))
            put_text(report, "<p>Verdict: <strong>", whr_member_text(summary, "verdict"),
                     "</strong></p>\n");
        put_assumptions(report, summary);
        put(report, "<div class=pair>");
        put_quantities(report, summary, false);
        put_quantities(report, summary, true);
        put(report, "</div>\n");
    } else {
        put(report, "<p>This trial has no result.</p>\n");
    }
    put_list(report, "Warnings", json_object_get(summary, "warnings"), "message");
    put_list(report, "Likely causes of what is unexplained", json_object_get(summary, "causes"),
             "message");
    put_list(report, "Notes", json_object_get(trial, "notes"), "text");
    put_budget(report, json_object_get(summary, "budget"));
    for (size_t i = 0; i < export->part_count; i++)
        if (export->parts[i].trial == json_integer_value(json_object_get(trial, "id")) &&
            !put_course(report, &export->parts[i], summary))
            return false;
    put_channels(report, json_object_get(summary, "channels"));
    put_provenance(report, trial);
    put(report, report->many ? "</section></details>\n" : "</section>\n");
    return send(report);
}

static bool put_span(struct report *report)
{
    const struct whr_export *export = report->export;
    for (size_t i = 0; i < export->part_count; i++) {
        const struct whr_export_part *part = &export->parts[i];
        put(report, "<h2>");
        put_time(report, whr_seconds(whr_run_utc(part->run, part->from + 1)));
        put(report, " to ");
        put_time(report, whr_seconds(whr_run_utc(part->run, part->to)));
        put(report, part->run->simulated ? " UTC (simulated)</h2>\n" : " UTC</h2>\n");
        if (!put_course(report, part, NULL) || !send(report))
            return false;
    }
    return true;
}

bool whr_export_html(struct whr_export *export)
{
    struct report report = {export, .rigs = json_object()};
    report.many = !export->one_trial && json_array_size(export->trials) > 0;
    whr_buffer_printf(&report.html,
                      "<!DOCTYPE html>\n<html lang=en><head><meta charset=utf-8>\n"
                      "<meta name=viewport content=\"width=device-width,initial-scale=1\">\n"
                      "<title>Heat balance report%s</title>\n<style>%s</style></head>\n<body>"
                      "<h1>Heat balance report</h1>\n",
                      export->simulated ? " (simulated)" : "", style);
    if (export->simulated)
        put(&report,
            "<p class=simulated>This report holds simulated data, which no rig measured.</p>\n");
    bool ok = (!report.many || whr_html_campaign(export, &report.html)) &&
              (!export->is_span || put_span(&report));
    if (report.many)
        put(&report, "<h2>Appendix: each trial</h2>\n<p class=facts>Open a trial to read or print "
                     "it.</p>\n");
    ok = ok && whr_export_each_trial(export, put_trial, &report);
    put(&report,
        "<footer>± is the 95 % uncertainty; where it is absent, none was stated. A dash is "
        "an unknown value. Times are UTC. Written by " PACKAGE_STRING ".</footer></body></html>\n");
    ok = ok && send(&report);
    whr_buffer_free(&report.html);
    json_decref(report.rigs);
    return ok;
}
