#include "daemon/gaps.h"

#include <string.h>

#include "store/writer.h"

#define SHORTEST_HALT (2 * WHR_SECOND) /* real; after less, the frames are made up */

static void end_silence(struct whr_daemon *daemon, size_t index, whr_time time)
{
    const struct whr_source *source = &daemon->now->rig->sources[index];
    whr_time heard = daemon->now->heard[index];
    if (heard && source->kind != WHR_SOURCE_INTERNAL && time - heard > source->stale_after)
        whr_writer_gap(daemon->writer, &(struct whr_gap){daemon->now->run, source->name, heard,
                                                         time, "no readings came"});
}

void whr_gaps_note_absence(struct whr_store *store)
{
    whr_time utc = whr_now() + whr_clock_utc_offset();
    json_t *runs = whr_store_runs_in(store, 0, utc, NULL); /* live ones first, the newest first */
    int64_t id = json_integer_value(json_array_get(runs, 0));
    json_decref(runs);
    struct whr_run *run = id ? whr_store_run(store, id, NULL) : NULL;
    if (run && strcmp(run->kind, "live") == 0) {
        struct whr_gap gap = {id, NULL, run->end, whr_run_time(run, utc), "whrd was not running"};
        if (gap.to > gap.from) /* not so after a fast clock */
            (void)whr_store_put_gap(store, &gap, NULL);
    }
    whr_run_free(run);
}

void whr_gaps_hear(struct whr_daemon *daemon, const struct whr_scan *scan)
{
    size_t known = 0, faults = 0;
    for (size_t slot = 0; slot < scan->count; slot++) {
        known += scan->samples[slot].quality < WHR_STALE;
        faults += scan->samples[slot].quality == WHR_FAULT;
    }
    if (known > 0)
        end_silence(daemon, scan->source, scan->time);
    /* The poller records the gap of a lost device. */
    if (known + faults > 0)
        daemon->now->heard[scan->source] = known > 0 ? scan->time : 0;
}

void whr_gaps_end(struct whr_daemon *daemon)
{
    for (size_t source = 0; source < daemon->now->rig->source_count; source++)
        end_silence(daemon, source, daemon->latest);
}

void whr_gaps_skip_halt(struct whr_daemon *daemon, whr_time until)
{
    struct whr_generation *now = daemon->now;
    whr_time late = until - whr_pipeline_next_tick(now->pipeline);
    if ((double)late < SHORTEST_HALT * whr_clock_speed())
        return;
    whr_time slept = whr_clock_slept();
    struct whr_gap gap = {now->run, NULL, whr_pipeline_frame(now->pipeline)->time, until - 1,
                          slept > daemon->slept ? WHR_GAP_ASLEEP : WHR_GAP_HALTED};
    daemon->slept = slept;
    whr_pipeline_skip_to(now->pipeline, gap.to);
    for (size_t source = 0; source < now->rig->source_count; source++)
        if (now->heard[source])
            now->heard[source] += late;
    whr_writer_gap(daemon->writer, &gap);
    whr_daemon_event(daemon, WHR_LOG_ERROR, "system", "nothing was read or watched for %.1f s: %s",
                     whr_seconds(gap.to - gap.from), gap.reason);
}

void whr_gaps_note_overflow(struct whr_daemon *daemon)
{
    struct whr_gap gap = {.run = daemon->now->run, .reason = "the computer could not keep up"};
    if (!whr_inbox_overflowed(&daemon->inbox, &gap.from, &gap.to))
        return;
    whr_writer_gap(daemon->writer, &gap);
    whr_daemon_event(daemon, WHR_LOG_ERROR, "system", "readings were lost: %s", gap.reason);
}
