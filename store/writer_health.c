/* How logging is faring: the writer's status, its warnings and its entries in the log. */
#include <math.h>
#include <string.h>

#include "common/json.h"
#include "store/writer_state.h"

#define LARGE_WAL 64e6

static const struct condition {
    const char *failure; /* its code; NULL for any other */
    const char *state, *warning, *gap_reason;
} conditions[] = {
    {"", "ok", NULL, "the disk could not keep up"},
    {"busy", "locked", "database_locked", "another program had locked the database"},
    {"disk_full", "full", "disk_full", "the disk was full"},
    {"database_moved", "failed", "database_lost", "the database had been moved"},
    {NULL, "failed", "database_failed", "the database could not be written"},
};

static const struct condition *condition_of(const struct whr_writer *writer)
{
    const struct condition *condition = conditions;
    while (condition->failure && strcmp(condition->failure, writer->failure.code) != 0)
        condition++;
    return condition;
}

static void list_warnings(const struct whr_writer *writer, struct whr_warnings *warnings)
{
    const char *path = whr_store_path(writer->store);
    warnings->count = 0;
    if (writer->failure.code[0])
        whr_warn(warnings, condition_of(writer)->warning, "%s (logging waits in memory)",
                 writer->failure.message);
    if (writer->mishap.code[0])
        whr_warn(warnings, writer->mishap.code, "%s", writer->mishap.message);
    if (writer->queue.lost.run)
        whr_warn(warnings, "samples_dropped",
                 "samples are being lost, since the %.3g MB buffer ran out while %s; the gap will "
                 "be recorded",
                 (double)writer->queue.limit / 1e6, writer->queue.lost.reason);
    /* The margin keeps a disk that hovers at the threshold from filling the log. */
    double margin = whr_warned(&writer->reported, "disk_low") ? 1.05 : 1;
    if (writer->space.free < writer->limits.warn_below * margin)
        whr_warn(warnings, "disk_low", "only %.1f MB of disk space is left for %s; free some",
                 writer->space.free / 1e6, path);
    if (writer->space.wal > LARGE_WAL)
        whr_warn(warnings, "wal_large",
                 "%s-wal has grown to %.0f MB, since another program keeps a query open; close it",
                 path, writer->space.wal / 1e6);
}

json_t *whr_writer_status(struct whr_writer *writer)
{
    struct whr_warnings warnings;
    pthread_mutex_lock(&writer->mutex);
    list_warnings(writer, &warnings);
    double committed =
        writer->committed == WHR_NEVER ? NAN : whr_seconds(writer->committed + writer->utc_offset);
    json_t *status = json_pack(
        "{ss sI sI so so so sI so so}", "state", condition_of(writer)->state, "queue_B",
        (json_int_t)writer->queue.size, "queue_limit_B", (json_int_t)writer->queue.limit, "free_B",
        whr_json_number(writer->space.free), "size_B", whr_json_number(writer->space.size), "wal_B",
        whr_json_number(writer->space.wal), "dropped", (json_int_t)writer->queue.dropped,
        "committed", whr_json_number(committed), "warnings", whr_json_warnings(&warnings));
    pthread_mutex_unlock(&writer->mutex);
    return status;
}

bool whr_writer_healthy(struct whr_writer *writer)
{
    pthread_mutex_lock(&writer->mutex);
    bool healthy = !writer->failure.code[0];
    pthread_mutex_unlock(&writer->mutex);
    return healthy;
}

void whr_writer_report(struct whr_writer *writer, enum whr_level level, const char *message)
{
    struct whr_event event = {writer->run, whr_now(), level, "store", message};
    whr_queue_add(&writer->queue, whr_entry_event(&event));
    pthread_mutex_unlock(&writer->mutex);
    whr_log(level, "%s", message);
    pthread_mutex_lock(&writer->mutex);
}

void whr_writer_report_new_warnings(struct whr_writer *writer)
{
    struct whr_warnings present;
    list_warnings(writer, &present);
    for (size_t i = 0; i < present.count; i++)
        if (!whr_warned(&writer->reported, present.items[i].code))
            whr_writer_report(writer, WHR_LOG_WARNING, present.items[i].message);
    writer->reported.count = present.count;
    memcpy(writer->reported.items, present.items, present.count * sizeof *present.items);
}

void whr_writer_note_outcome(struct whr_writer *writer, const struct whr_error *failure)
{
    bool recovered = !failure && writer->failure.code[0];
    if (failure)
        writer->failure = *failure;
    else
        writer->failure.code[0] = '\0';
    writer->queue.reason = condition_of(writer)->gap_reason;
    if (recovered)
        whr_writer_report(writer, WHR_LOG_INFO, "logging has resumed");
}

void whr_writer_heed_mishap(struct whr_writer *writer)
{
    struct whr_error *news = &writer->custody.news;
    if (!news->code[0] || strcmp(news->message, writer->mishap.message) == 0)
        return;
    if (whr_warned(&writer->reported, news->code))
        whr_writer_report(writer, WHR_LOG_WARNING, news->message);
    writer->mishap = *news;
}
