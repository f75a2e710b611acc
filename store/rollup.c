/*
 * A rollup is made from what is already stored, in the transaction that ends its span. So nothing
 * is held in memory, nothing is written twice, and a crash leaves no rollup half made.
 */
#include "store/rollup.h"

#include <endian.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "store/packs.h"

#define CELL_SIZE 28

const whr_time whr_rollup_widths[WHR_ROLLUP_LEVELS] = {
    5 * WHR_SECOND, 30 * WHR_SECOND, 180 * WHR_SECOND, 900 * WHR_SECOND, 7200 * WHR_SECOND,
};

void whr_cell_add(struct whr_cell *total, const struct whr_cell *cell)
{
    if (cell->count == 0)
        return;
    if (total->count == 0 || cell->min < total->min)
        total->min = cell->min;
    if (total->count == 0 || cell->max > total->max)
        total->max = cell->max;
    total->sum += cell->sum;
    total->count += cell->count;
}

static void encode_double(unsigned char *bytes, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits = htole64(bits);
    memcpy(bytes, &bits, sizeof bits);
}

static double decode_double(const unsigned char *bytes)
{
    uint64_t bits;
    double value;
    memcpy(&bits, bytes, sizeof bits);
    bits = le64toh(bits);
    memcpy(&value, &bits, sizeof value);
    return value;
}

static void encode_cell(unsigned char *bytes, const struct whr_cell *cell)
{
    uint32_t count = htole32(cell->count);
    encode_double(bytes, cell->min);
    encode_double(bytes + 8, cell->max);
    encode_double(bytes + 16, cell->sum);
    memcpy(bytes + 24, &count, sizeof count);
}

static struct whr_cell decode_cell(const unsigned char *bytes)
{
    uint32_t count;
    memcpy(&count, bytes + 24, sizeof count);
    return (struct whr_cell){decode_double(bytes), decode_double(bytes + 8),
                             decode_double(bytes + 16), le32toh(count)};
}

static whr_time round_down(whr_time time, whr_time width)
{
    return whr_next_multiple(time, width) - width;
}

/* All frames before `until` are in rollups of this width. */
static bool rolled_until(struct whr_store *store, int64_t run, whr_time width, whr_time *until,
                         struct whr_error *error)
{
    *until = WHR_DAWN;
    return whr_sql_scalar(store, "SELECT max(time) + ?2 FROM rollup WHERE run = ?1 AND width = ?2",
                          SQL_VALUES(SQL_INTEGER(run), SQL_INTEGER(width)), until, error);
}

struct walk {
    struct whr_store *store;
    const struct whr_run *run;
    bool (*visit)(void *context, const struct whr_digest *digest);
    void *context;
    struct whr_error *error;
    struct whr_cell *cells;
};

static struct whr_cell cell_of(const struct whr_value *value)
{
    double own = value->value;
    return (struct whr_cell){value->min < own ? value->min : own,
                             value->max > own ? value->max : own, own, isfinite(own) ? 1 : 0};
}

static bool visit_frame(void *context, whr_time time, const struct whr_value *values)
{
    struct walk *walk = context;
    for (size_t i = 0; i < walk->run->signal_count; i++)
        walk->cells[i] = cell_of(&values[i]);
    return walk->visit(walk->context, &(struct whr_digest){time, time, walk->cells});
}

static bool visit_rollups(struct walk *walk, whr_time width, whr_time from, whr_time until)
{
    struct whr_rows rows = whr_sql_query(
        walk->store,
        "SELECT first, last, cells FROM rollup WHERE run = ? AND width = ? AND time >= ? "
        "AND time < ? ORDER BY time",
        SQL_VALUES(SQL_INTEGER(walk->run->id), SQL_INTEGER(width), SQL_INTEGER(from),
                   SQL_INTEGER(until)));
    bool ok = true;
    while (ok && whr_sql_next(&rows)) {
        const unsigned char *bytes = sqlite3_column_blob(rows.statement, 2);
        size_t stored = (size_t)sqlite3_column_bytes(rows.statement, 2) / CELL_SIZE;
        for (size_t i = 0; i < walk->run->signal_count; i++)
            walk->cells[i] = i < stored ? decode_cell(bytes + i * CELL_SIZE) : (struct whr_cell){0};
        struct whr_digest digest = {whr_sql_integer(&rows, 0), whr_sql_integer(&rows, 1),
                                    walk->cells};
        ok = walk->visit(walk->context, &digest);
    }
    return whr_sql_end(&rows, walk->error) && ok;
}

static bool cover(struct walk *walk, int levels, whr_time from, whr_time until);

static bool cover_by_rollups(struct walk *walk, int levels, whr_time from, whr_time until)
{
    whr_time width = whr_rollup_widths[levels - 1];
    whr_time rolled;
    if (!rolled_until(walk->store, walk->run->id, width, &rolled, walk->error))
        return false;
    whr_time inner_from = whr_next_multiple(from - 1, width);
    whr_time inner_until = round_down(until < rolled ? until : rolled, width);
    if (inner_from >= inner_until)
        return cover(walk, levels - 1, from, until);
    return cover(walk, levels - 1, from, inner_from) &&
           visit_rollups(walk, width, inner_from, inner_until) &&
           cover(walk, levels - 1, inner_until, until);
}

static bool cover(struct walk *walk, int levels, whr_time from, whr_time until)
{
    if (from >= until)
        return true;
    if (levels == 0)
        return whr_store_frames(walk->store, walk->run, from - 1, until - 1, visit_frame, walk,
                                walk->error);
    /* Packed frames have no rollups of the finest width. */
    while (levels == 1) {
        struct whr_packed_frames packed;
        if (!whr_packed_frames_in(walk->store, walk->run, from - 1, until - 1, &packed,
                                  walk->error))
            return false;
        if (packed.first == WHR_DUSK)
            break;
        if (!cover_by_rollups(walk, 1, from, packed.first) ||
            !cover(walk, 0, packed.first, packed.last + 1))
            return false;
        from = packed.last + 1;
    }
    return cover_by_rollups(walk, levels, from, until);
}

bool whr_rollup_walk(struct whr_store *store, const struct whr_run *run, int levels, whr_time from,
                     whr_time until, bool (*visit)(void *context, const struct whr_digest *digest),
                     void *context, struct whr_error *error)
{
    struct walk walk = {store,   run,   visit,
                        context, error, whr_alloc(run->signal_count + 1, sizeof *walk.cells)};
    bool held = whr_sql_hold(store);
    bool ok = cover(&walk, levels, from, until);
    whr_sql_release(store, held);
    free(walk.cells);
    return ok;
}

struct builder {
    struct whr_store *store;
    const struct whr_run *run;
    struct whr_error *error;
    whr_time width;
    bool started;
    whr_time first, last;
    struct whr_cell cells[WHR_MAX_SIGNALS];
};

static bool finish_rollup(struct builder *builder)
{
    if (!builder->started)
        return true;
    unsigned char bytes[WHR_MAX_SIGNALS * CELL_SIZE];
    size_t count = builder->run->signal_count;
    for (size_t i = 0; i < count; i++)
        encode_cell(bytes + i * CELL_SIZE, &builder->cells[i]);
    memset(builder->cells, 0, count * sizeof *builder->cells);
    builder->started = false;
    return whr_sql_run(builder->store, "INSERT INTO rollup VALUES (?, ?, ?, ?, ?, ?)",
                       SQL_VALUES(SQL_INTEGER(builder->run->id), SQL_INTEGER(builder->width),
                                  SQL_INTEGER(round_down(builder->first, builder->width)),
                                  SQL_INTEGER(builder->first), SQL_INTEGER(builder->last),
                                  SQL_BLOB(bytes, count * CELL_SIZE)),
                       builder->error);
}

static bool add_to_rollup(void *context, const struct whr_digest *digest)
{
    struct builder *builder = context;
    if (digest->first >= whr_next_multiple(builder->first, builder->width) &&
        !finish_rollup(builder))
        return false;
    if (!builder->started)
        builder->first = digest->first;
    builder->started = true;
    builder->last = digest->last;
    for (size_t i = 0; i < builder->run->signal_count; i++)
        whr_cell_add(&builder->cells[i], &digest->cells[i]);
    return true;
}

static bool build_level(struct whr_store *store, int64_t run_id, int level, whr_time from,
                        whr_time until, struct whr_error *error)
{
    int64_t count = 0;
    if (!whr_sql_scalar(store, "SELECT max(position) + 1 FROM signal WHERE run = ?",
                        SQL_VALUES(SQL_INTEGER(run_id)), &count, error))
        return false;
    struct whr_run run = {.id = run_id,
                          .signal_count = count < WHR_MAX_SIGNALS ? count : WHR_MAX_SIGNALS};
    struct builder builder = {store, &run, error, whr_rollup_widths[level]};
    return whr_rollup_walk(store, &run, level, from, until, add_to_rollup, &builder, error) &&
           finish_rollup(&builder);
}

struct whr_roller {
    struct whr_run run;
    struct builder builder;
    struct whr_cell cells[WHR_MAX_SIGNALS];
};

struct whr_roller *whr_roller_new(struct whr_store *store)
{
    struct whr_roller *roller = whr_alloc(1, sizeof *roller);
    roller->builder = (struct builder){store, &roller->run, NULL, whr_rollup_widths[0]};
    return roller;
}

bool whr_roller_add(struct whr_roller *roller, int64_t run, whr_time time,
                    const struct whr_value *values, size_t count, struct whr_error *error)
{
    roller->run.id = run;
    roller->run.signal_count = count;
    roller->builder.error = error;
    for (size_t i = 0; i < count; i++)
        roller->cells[i] = cell_of(&values[i]);
    return add_to_rollup(&roller->builder, &(struct whr_digest){time, time, roller->cells});
}

bool whr_rollup_restore(struct whr_store *store, int64_t run, whr_time from, whr_time until,
                        struct whr_error *error)
{
    store->unrolled_run = 0; /* these frames are old, and every coarser rollup has seen them */
    return build_level(store, run, 0, from, until, error);
}

bool whr_rollup_catch_up(struct whr_store *store, struct whr_error *error)
{
    int64_t run = store->unrolled_run;
    whr_time last = WHR_DAWN;
    store->unrolled_run = 0;
    if (!run)
        return true;
    if (!whr_sql_scalar(store, "SELECT max(time) FROM frame WHERE run = ?",
                        SQL_VALUES(SQL_INTEGER(run)), &last, error))
        return false;
    for (int level = 0; level < WHR_ROLLUP_LEVELS; level++) {
        whr_time from, until = round_down(last, whr_rollup_widths[level]);
        if (!rolled_until(store, run, whr_rollup_widths[level], &from, error))
            return false;
        if (from < until && !build_level(store, run, level, from, until, error))
            return false;
    }
    return true;
}
