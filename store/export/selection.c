/* What the formats share: the walk over trials, scratch files, and reading a trial's JSON. */
#include "store/export/selection.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/buffer.h"
#include "common/litter.h"
#include "common/memory.h"
#include "store/export/quantity.h"

bool whr_export_going(struct whr_export *export)
{
    const struct whr_export_options *options = export->options;
    if (options->abandoned && options->abandoned(options->context))
        return whr_fail(export->error, "abandoned", "the export was abandoned");
    return !ferror(export->out) || whr_fail(export->error, "output",
                                            "the export could not be written: %s", strerror(errno));
}

bool whr_export_each_trial(struct whr_export *export, bool (*visit)(void *context, json_t *trial),
                           void *context)
{
    bool ok = true;
    for (size_t i = 0; ok && i < json_array_size(export->trials); i++) {
        int64_t id = json_integer_value(json_array_get(export->trials, i));
        json_t *trial = whr_store_trial_json(export->store, id, true, export->error);
        ok = trial && visit(context, trial) && whr_export_going(export);
        json_decref(trial);
    }
    return ok;
}

const char *whr_scratch_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

bool whr_export_scratch_failed(struct whr_export *export, const char *cause)
{
    return whr_fail(
        export->error, "output",
        "the export could not be built in %s (%s); free some space there, or set TMPDIR",
        whr_scratch_folder(), cause);
}

char *whr_export_scratch_file(struct whr_export *export)
{
    char *path = whr_format("%s/whr-export-XXXXXX", whr_scratch_folder());
    whr_litter_note(path, NULL);
    int descriptor = mkstemp(path);
    if (descriptor < 0) {
        whr_export_scratch_failed(export, strerror(errno));
        whr_litter_forget(path);
        free(path);
        return NULL;
    }
    close(descriptor);
    return path;
}

bool whr_export_send_file(struct whr_export *export, char *path, bool ok)
{
    FILE *file = ok ? fopen(path, "rbe") : NULL;
    ok = ok && (file || whr_export_scratch_failed(export, strerror(errno)));
    unlink(path);
    whr_litter_forget(path);
    free(path);
    if (!file)
        return false;
    char bytes[16384];
    for (size_t count; ok && (count = fread(bytes, 1, sizeof bytes, file)) > 0;) {
        fwrite(bytes, 1, count, export->out);
        ok = whr_export_going(export);
    }
    ok = ok && (!ferror(file) || whr_export_scratch_failed(export, strerror(errno)));
    fclose(file);
    return ok;
}

const char *whr_member_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

double whr_member_number(const json_t *object, const char *key)
{
    const json_t *member = json_object_get(object, key);
    if (json_is_boolean(member))
        return json_is_true(member);
    return json_is_number(member) ? json_number_value(member) : NAN;
}

char *whr_join_texts(const json_t *array, const char *key, const char *separator)
{
    struct whr_buffer joined = {0};
    for (size_t i = 0; i < json_array_size(array); i++) {
        const json_t *item = json_array_get(array, i);
        const char *text = json_string_value(key ? json_object_get(item, key) : item);
        if (text)
            whr_buffer_printf(&joined, "%s%s", joined.length ? separator : "", text);
    }
    return whr_buffer_take(&joined);
}

char *whr_factors_text(const json_t *trial)
{
    struct whr_buffer text = {0};
    const char *name;
    json_t *level;
    json_object_foreach (json_object_get(trial, "factors"), name, level)
        whr_buffer_printf(&text, "%s%s=%s", text.length ? ", " : "", name,
                          json_is_string(level) ? json_string_value(level) : "");
    return whr_buffer_take(&text);
}

static bool gather_plant(void *plants, json_t *trial)
{
    whr_gather_plant(plants, json_object_get(trial, "summary"));
    return true;
}

bool whr_export_plants(struct whr_export *export, json_t **plants)
{
    *plants = json_array();
    bool ok = whr_export_each_trial(export, gather_plant, *plants);
    if (json_array_size(*plants) == 0)
        json_array_append_new(*plants, json_object());
    return ok;
}
