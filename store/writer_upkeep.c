/* What the writer does between commits: retention and packing. */
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "store/packing.h"
#include "store/writer_state.h"

#define PACKING_TURN (WHR_SECOND / 20) /* between two commits, and a last pack may run over */

bool whr_writer_transact(struct whr_writer *writer, whr_store_work *work, void *context,
                         struct whr_error *error)
{
    pthread_mutex_unlock(&writer->mutex);
    bool ok = whr_store_transact(writer->store, work, context, error);
    pthread_mutex_lock(&writer->mutex);
    return ok;
}

static void report_and_free(struct whr_writer *writer, enum whr_level level, char *message)
{
    if (message)
        whr_writer_report(writer, level, message);
    free(message);
}

void whr_writer_judge_clock(struct whr_writer *writer)
{
    whr_time keep = writer->limits.keep, pack_after = writer->limits.pack_after;
    whr_time soonest = pack_after && (!keep || pack_after < keep) ? pack_after : keep;
    if (!soonest)
        return;
    whr_time utc = whr_now() + writer->utc_offset;
    if (whr_retention_judge(&writer->retention, utc, soonest)) {
        json_t *state = whr_retention_state(&writer->retention);
        whr_queue_add(&writer->queue, whr_entry_state(WHR_RETENTION_KEY, state));
        json_decref(state);
    }
    /* Packing loses nothing, so there it is no cause for alarm; any long weekend may look so. */
    report_and_free(writer, keep ? WHR_LOG_WARNING : WHR_LOG_INFO,
                    whr_retention_doubt(&writer->retention, utc));
}

struct pruning {
    whr_time before;
    const struct whr_pruned *so_far;
    struct whr_pruned pruned;
    bool more;
};

static bool prune(struct whr_store *store, void *context, struct whr_error *error)
{
    struct pruning *pruning = context;
    pruning->pruned = *pruning->so_far;
    return whr_upkeep_prune(store, pruning->before, &pruning->pruned, &pruning->more, error);
}

/* Gives whether there is more to remove. */
static bool apply_retention(struct whr_writer *writer)
{
    struct whr_retention *retention = &writer->retention;
    whr_time keep = writer->limits.keep; /* a reload may change it whenever the mutex is let go */
    whr_writer_judge_clock(writer);
    struct pruning pruning = {retention->believed - keep, &retention->pruned};
    struct whr_error error;
    bool ok = whr_writer_transact(writer, prune, &pruning, &error);
    if (!ok && strcmp(error.code, "disk_full") == 0) {
        pthread_mutex_unlock(&writer->mutex);
        whr_space_release_spare(whr_store_path(writer->store));
        pthread_mutex_lock(&writer->mutex);
        ok = whr_writer_transact(writer, prune, &pruning, NULL);
    }
    if (ok)
        retention->pruned = pruning.pruned;
    if (ok && pruning.more)
        return true;
    report_and_free(writer, WHR_LOG_INFO, whr_retention_account(retention, false));
    return false;
}

struct packing {
    whr_time before;
    bool more;
};

static bool pack(struct whr_store *store, void *context, struct whr_error *error)
{
    struct packing *packing = context;
    whr_time deadline = whr_real_now() + PACKING_TURN;
    for (packing->more = true; packing->more && whr_real_now() < deadline;)
        if (!whr_shrink_some(store, &packing->more, error) ||
            (!packing->more && !whr_pack_some(store, packing->before, &packing->more, error)))
            return false;
    return true;
}

/* Gives whether there is more to pack. */
static bool apply_packing(struct whr_writer *writer)
{
    whr_time pack_after = writer->limits.pack_after;
    if (!pack_after || writer->custody.astray)
        return false;
    whr_writer_judge_clock(writer);
    struct packing packing = {writer->retention.believed - pack_after};
    struct whr_error error;
    bool ok = whr_writer_transact(writer, pack, &packing, &error);
    if (!ok && !writer->packing_failed && !writer->failure.code[0])
        report_and_free(writer, WHR_LOG_WARNING,
                        whr_format("old samples stay unpacked for now: %s", error.message));
    writer->packing_failed = !ok;
    return ok && packing.more;
}

bool whr_writer_do_upkeep(struct whr_writer *writer)
{
    return (writer->limits.keep && apply_retention(writer)) || apply_packing(writer);
}

void whr_writer_end_upkeep(struct whr_writer *writer)
{
    whr_writer_judge_clock(writer);
    report_and_free(writer, WHR_LOG_INFO, whr_retention_account(&writer->retention, true));
}
