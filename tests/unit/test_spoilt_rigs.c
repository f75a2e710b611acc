/* Each line of each shipped rig is spoilt in turn. The rig is then refused, or else it runs. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/random.h"
#include "rig/check.h"
#include "rig/examples.h"
#include "rig/pipeline/pipeline.h"
#include "rig/text_edit.h"
#include "tests/support/check.h"

static const char *const spoilers[] = {
    "",         "0",       "-1",        "1e308", "nan",  "0 K",  "1e9 K",  "0 s",
    "0 kg/s",   "100 %",   "unknown",   "yes",   "q_wf", "pump", "liquid", "ethylene-glycol",
    "t_wf_out", "exhaust", "wf: a -> a"};

/* Takes the text. Gives whether it was refused. */
static bool is_refused(char *text)
{
    struct whr_rig *rig = whr_rig_new(whr_settings_parse(text, "rig.ini"));
    size_t mistakes = whr_settings_mistake_count(rig->settings);
    for (size_t i = 0; i < mistakes; i++)
        assert_contains(whr_settings_mistake(rig->settings, i), "rig.ini");
    if (mistakes == 0) {
        FILE *nowhere = fopen("/dev/null", "w");
        assert_non_null(nowhere);
        whr_describe_rig(rig, nowhere);
        fclose(nowhere);
        struct whr_pipeline *pipeline = whr_pipeline_new(rig, 0, NULL);
        assert_int_equal(whr_pipeline_tick(pipeline)->count, rig->signal_count);
        whr_pipeline_free(pipeline);
    }
    whr_rig_free(rig);
    free(text);
    return mistakes > 0;
}

static void spoil_section(const char *text, struct whr_section *section, struct whr_random *random,
                          size_t *keys, size_t *refusals)
{
    const char *name = whr_section_name(section), *key, *value;
    char *heading = whr_format("%s%s%s", whr_section_kind(section), *name ? "." : "", name);
    is_refused(whr_rig_text_remove(text, heading, NULL));
    for (size_t cursor = 0; whr_section_next_unread(section, &cursor, &key, &value); ++*keys) {
        *refusals += is_refused(whr_rig_text_set(text, heading, key, "foo"));
        size_t pick = (size_t)(whr_random_bits(random) % (WHR_COUNT(spoilers) + 3));
        is_refused(pick < WHR_COUNT(spoilers) ? whr_rig_text_set(text, heading, key, spoilers[pick])
                                              : whr_rig_text_remove(text, heading, key));
    }
    free(heading);
}

static void no_spoilt_line_of_a_shipped_rig_crashes(void **state)
{
    (void)state;
    struct whr_random random = {1};
    size_t keys = 0, refusals = 0;
    for (const struct whr_embedded_file *file = whr_examples; file->path; file++) {
        if (strncmp(file->path, "rig", 3) != 0 && strncmp(file->path, "plant", 5) != 0)
            continue;
        const char *text = (const char *)file->bytes;
        struct whr_settings *settings = whr_settings_parse(text, file->path);
        for (struct whr_section *each = NULL; (each = whr_settings_each(settings, each));)
            if (*whr_section_kind(each))
                spoil_section(text, each, &random, &keys, &refusals);
        whr_settings_free(settings);
    }
    /* Only labels and the like may be "foo". */
    assert_true(keys > 500 && refusals > keys * 3 / 4);
}

static void a_mistake_in_the_balance_is_the_only_one_reported(void **state)
{
    (void)state;
    static const char *const mistakes[][2] = {
        {"fluid", "foo"}, {"fluid", "ethylene-glycol"}, {"fuel", "foo"}, {"shell_length", "1 m"}};
    const char *demo = (const char *)whr_embedded_find(whr_examples, "rig.ini")->bytes;
    for (size_t i = 0; i < WHR_COUNT(mistakes); i++) {
        char *text = whr_rig_text_set(demo, "balance", mistakes[i][0], mistakes[i][1]);
        struct whr_rig *rig = whr_rig_new(whr_settings_parse(text, "rig.ini"));
        assert_int_equal(whr_settings_mistake_count(rig->settings), 1);
        whr_rig_free(rig);
        free(text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mistake_in_the_balance_is_the_only_one_reported),
        cmocka_unit_test(no_spoilt_line_of_a_shipped_rig_crashes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
