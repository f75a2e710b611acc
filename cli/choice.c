#include "cli/choice.h"

#include <stdlib.h>
#include <string.h>

#include "cli/client.h"
#include "cli/command.h"
#include "common/json.h"
#include "common/text.h"
#include "rig/trials/label.h"

bool whr_chooser_take(struct whr_chooser *chooser, int code, const char *text)
{
    if (code < WHR_OPTION_TRIAL || code > WHR_OPTION_TAG)
        return false;
    struct whr_buffer *list = code == WHR_OPTION_TRIAL   ? &chooser->trials
                              : code == WHR_OPTION_WHERE ? &chooser->where
                                                         : &chooser->tags;
    if (list->length)
        whr_buffer_puts(list, code == WHR_OPTION_TRIAL ? "," : "\n");
    /* An empty word, as from a script's unset variable, must not come to mean all. */
    whr_buffer_puts(list, *text ? text : " ");
    return true;
}

bool whr_chooser_is_used(const struct whr_chooser *chooser)
{
    return chooser->trials.length || chooser->where.length || chooser->tags.length;
}

struct whr_trial_choice whr_chooser_choice(const struct whr_chooser *chooser)
{
    return (struct whr_trial_choice){chooser->trials.data, chooser->where.data, chooser->tags.data};
}

void whr_chooser_free(struct whr_chooser *chooser)
{
    whr_buffer_free(&chooser->trials);
    whr_buffer_free(&chooser->where);
    whr_buffer_free(&chooser->tags);
}

/* GETs `path` from the daemon that holds `database`, or with none from that at `url`. Where no
 * daemon answers for a database, gives what `read` finds in the file. */
static json_t *ask_or_read(const char *database, const char *url, const char *path,
                           json_t *(*read)(struct whr_store *store, struct whr_error *error),
                           struct whr_error *error)
{
    char *holder = database ? whr_store_daemon_url(database) : NULL;
    json_t *reply = NULL;
    if (!database || holder)
        reply = whr_client_call(holder ? holder : url, "GET", path, NULL, error);
    free(holder);
    struct whr_store *store =
        database && !reply ? whr_store_open(database, WHR_STORE_READ, error) : NULL;
    if (store)
        reply = read(store, error);
    whr_store_close(store);
    return reply;
}

void whr_warn_of_left_out(const json_t *left_out)
{
    char *text = whr_left_out_text(left_out);
    if (text)
        whr_log(WHR_LOG_WARNING, "%s", text);
    free(text);
}

json_t *whr_choose(const char *database, const char *url, const struct whr_trial_choice *choice,
                   struct whr_error *error)
{
    json_t *outlines =
        ask_or_read(database, url, "/api/v1/trials?summary=0", whr_store_trial_outlines, error);
    json_t *left_out = json_array();
    json_t *chosen = outlines ? whr_trials_choose(outlines, choice, left_out, error) : NULL;
    whr_warn_of_left_out(left_out);
    json_decref(left_out);
    json_decref(outlines);
    return chosen;
}

int whr_report_choice(const struct whr_error *error)
{
    return whr_word_index("bad_option|bad_time", error->code) >= 0
               ? whr_usage_error("%s", error->message)
               : whr_report_failure(error);
}

bool whr_take_factor(json_t *request, const char *assignment, struct whr_error *error)
{
    const char *sign = strchr(assignment, '=');
    if (!json_object_get(request, "factors"))
        json_object_set_new(request, "factors", json_object());
    json_t *factors = json_object_get(request, "factors");
    if (!sign || !whr_json_set_counted(factors, assignment, (size_t)(sign - assignment),
                                       whr_json_text(sign + 1)))
        return whr_fail(error, "bad_option",
                        "write --factor NAME=VALUE, such as exchanger=finned, not '%.64s'",
                        assignment);
    return whr_factors_check(factors, error);
}

bool whr_add_factor(json_t **factors, const char *assignment, struct whr_error *error)
{
    json_t *request = json_object();
    struct whr_trial trial = {.factors = *factors};
    bool added =
        whr_take_factor(request, assignment, error) && whr_trial_read_label(&trial, request, error);
    *factors = trial.factors;
    json_decref(request);
    return added;
}
