/* Puts scans and frames into their rows. */
#include <math.h>

#include "store/rollup.h"
#include "store/sample_rows.h"

#define EIGHT_PLACES ", ?, ?, ?, ?, ?, ?, ?, ?"
#define PART_PLACES EIGHT_PLACES EIGHT_PLACES EIGHT_PLACES EIGHT_PLACES

/* One row's values. `quality` is the column before them. */
struct part {
    uint64_t quality;
    size_t count;
    double values[PART_SIZE];
};

static void add_to_part(struct part *part, double value, enum whr_quality quality)
{
    part->quality |= (uint64_t)quality << 2 * part->count;
    part->values[part->count++] = value;
}

static bool is_whole(double value)
{
    return fabs(value) < 0x1p47 && value == (double)(int64_t)value &&
           (value != 0 || !signbit(value));
}

static bool insert_part(struct whr_rows rows, int quality_column, const struct part *part,
                        struct whr_error *error)
{
    if (rows.status != SQLITE_OK)
        return whr_sql_end(&rows, error);
    int place = quality_column + 1;
    sqlite3_bind_int64(rows.statement, place++, (int64_t)part->quality);
    for (size_t i = 0; i < part->count; i++, place++) {
        if (is_whole(part->values[i]))
            sqlite3_bind_int64(rows.statement, place, (int64_t)part->values[i]);
        else
            sqlite3_bind_double(rows.statement, place, part->values[i]);
    }
    bool ok = whr_sql_finish(&rows, error);
    sqlite3_clear_bindings(rows.statement); /* so that a shorter part ends in NULLs */
    return ok;
}

bool whr_store_put_scan(struct whr_store *store, int64_t run, const struct whr_scan *scan,
                        struct whr_error *error)
{
    int64_t sequence = store->scan_sequence++;
    for (size_t first = 0; first < scan->count; first += PART_SIZE) {
        struct part part = {0};
        for (size_t i = first; i < first + part_length(scan->count, first); i++)
            add_to_part(&part, scan->samples[i].raw, scan->samples[i].quality);
        struct whr_rows rows =
            whr_sql_query(store, "INSERT INTO scan VALUES (?, ?, ?, ?, ?, ?, ?" PART_PLACES ")",
                          SQL_VALUES(SQL_INTEGER(run), SQL_INTEGER(scan->time),
                                     SQL_INTEGER(sequence), SQL_INTEGER(first / PART_SIZE),
                                     SQL_INTEGER(scan->source), SQL_INTEGER(scan->count)));
        if (!insert_part(rows, SCAN_QUALITY, &part, error))
            return false;
    }
    return true;
}

/* NaN where the layer has nothing to add to the value. */
static double layer_of(const struct whr_value *value, enum layer layer)
{
    switch (layer) {
    case LAYER_VALUE:
        return value->value;
    case LAYER_MIN:
        return value->min < value->value ? value->min : NAN;
    default:
        return value->max > value->value ? value->max : NAN;
    }
}

static bool put_layer(struct whr_store *store, int64_t run, whr_time time, enum layer layer,
                      const struct whr_value *values, size_t count, struct whr_error *error)
{
    for (size_t first = 0; first < count; first += PART_SIZE) {
        struct part part = {0};
        bool needed = layer == LAYER_VALUE;
        for (size_t i = first; i < first + part_length(count, first); i++) {
            double number = layer_of(&values[i], layer);
            add_to_part(&part, number, layer == LAYER_VALUE ? values[i].quality : WHR_GOOD);
            needed = needed || !isnan(number);
        }
        if (!needed)
            continue;
        struct whr_rows rows =
            whr_sql_query(store, "INSERT INTO frame VALUES (?, ?, ?, ?, ?" PART_PLACES ")",
                          SQL_VALUES(SQL_INTEGER(run), SQL_INTEGER(time), SQL_INTEGER(layer),
                                     SQL_INTEGER(first / PART_SIZE)));
        if (!insert_part(rows, FRAME_QUALITY, &part, error))
            return false;
    }
    return true;
}

bool whr_store_put_frame(struct whr_store *store, int64_t run, whr_time time,
                         const struct whr_value *values, size_t count, struct whr_error *error)
{
    if (store->unrolled_run != run && !whr_rollup_catch_up(store, error))
        return false;
    store->unrolled_run = run;
    for (enum layer layer = 0; layer < LAYER_COUNT; layer++)
        if (!put_layer(store, run, time, layer, values, count, error))
            return false;
    return true;
}
