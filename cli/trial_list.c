#include "cli/trial_list.h"

#include <stdlib.h>

#include "cli/choice.h"
#include "cli/command.h"
#include "cli/show.h"
#include "common/memory.h"
#include "store/trial_list.h"

#define PAGE 50 /* trials */

struct pages {
    const char *database, *url;
    bool asking; /* a daemon */
    enum whr_list_detail detail;
    struct whr_store *store;
    json_t *page;
    json_t *heading; /* the summary by which the columns were last headed */
};

static json_int_t id_of(const json_t *trial)
{
    return json_integer_value(json_object_get(trial, "id"));
}

static json_t *read_page(struct pages *pages, const struct whr_list_query *query,
                         struct whr_error *error)
{
    if (!pages->store && !(pages->store = whr_store_open(pages->database, WHR_STORE_READ, error)))
        return NULL;
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        abort(); /* out of memory */
    bool ok = whr_store_list_trials(pages->store, query, out, error);
    fclose(out);
    json_t *page = ok ? json_loadb(text, size, 0, NULL) : NULL;
    free(text);
    if (ok && !page)
        whr_error_set(error, "damaged", "%s is damaged: a trial's result cannot be read",
                      pages->database);
    return page;
}

static bool turn_to(struct pages *pages, struct whr_list_query query, struct whr_error *error)
{
    query.detail = pages->detail;
    json_decref(pages->page);
    pages->page = NULL;
    if (pages->asking) {
        /* With that precision, 0 is written as nothing. */
        char *path =
            whr_format("/api/v1/trials?after=%.0lld&limit=%.0lld&last=%.0lld%s",
                       (long long)query.after, (long long)query.limit, (long long)query.last,
                       query.detail == WHR_LIST_BRIEF ? "&summary=brief" : "");
        pages->page = whr_client_call(pages->url, "GET", path, NULL, error);
        free(path);
    }
    pages->asking = pages->page != NULL;
    if (!pages->page && pages->database)
        pages->page = read_page(pages, &query, error);
    return pages->page != NULL;
}

/* Lends the first trial after that id, or NULL if there is none. */
static bool find_next(struct pages *pages, json_int_t after, json_t **trial,
                      struct whr_error *error)
{
    bool behind = id_of(json_array_get(pages->page, 0)) > after + 1;
    for (int turned = 0; turned < 2; turned++) {
        if (turned &&
            !turn_to(pages, (struct whr_list_query){.after = after, .limit = PAGE}, error))
            return false;
        for (size_t i = 0; (turned || !behind) && i < json_array_size(pages->page); i++)
            if (id_of(*trial = json_array_get(pages->page, i)) > after)
                return true;
    }
    *trial = NULL;
    return true;
}

static bool print_trials(struct pages *pages, const json_t *chosen, bool json,
                         struct whr_error *error)
{
    json_int_t after = 0;
    size_t count = 0;
    for (; !chosen || count < json_array_size(chosen); count++) {
        json_t *trial;
        if (!find_next(pages, chosen ? id_of(json_array_get(chosen, count)) - 1 : after, &trial,
                       error))
            return false;
        if (!trial)
            break;
        after = id_of(trial);
        if (json)
            whr_print_item(trial, count);
        else
            whr_show_listed_trial(trial, &pages->heading);
    }
    if (json)
        whr_print_items_end(count);
    else if (count == 0)
        puts("There are no trials yet.");
    return true;
}

int whr_list_trials(const char *database, const struct whr_client_options *client,
                    const struct whr_trial_choice *choice)
{
    struct whr_error error;
    json_t *chosen = choice ? whr_choose(database, client->url, choice, &error) : NULL;
    char *holder = database ? whr_store_daemon_url(database) : NULL;
    struct pages pages = {database, holder ? holder : client->url, !database || holder,
                          client->json ? WHR_LIST_WHOLE : WHR_LIST_BRIEF};
    bool ok = (!choice || chosen) && print_trials(&pages, chosen, client->json, &error);
    whr_store_close(pages.store);
    json_decref(pages.page);
    json_decref(pages.heading);
    json_decref(chosen);
    free(holder);
    return ok ? WHR_EXIT_DONE : whr_report_choice(&error);
}
