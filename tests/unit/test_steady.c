/* The steady-state rules, through the pipeline. */
#include <string.h>

#include "common/random.h"
#include "rig/pipeline/noise.h"
#include "tests/support/check.h"
#include "tests/support/played_rig.h"

static void start(struct played_rig *played, double rate, const char *text)
{
    played_start(played, rate, text);
    played_set(played, "t_ex_in", 500);
    played_set(played, "t_ex_out", 340);
    played_set(played, "t_wf_in", 300);
    played_set(played, "t_wf_out", 330);
}

/* Whether the rig is steady after two minutes in which one channel ramps, in K a minute. */
static bool steady_on_ramp(const char *text, const char *name, double from, double slope)
{
    struct played_rig played;
    start(&played, 3, text);
    while (played.time < 120) {
        played_set(&played, name, from + slope * (played.time - 90) / 60);
        played_tick(&played);
    }
    bool steady = played.frame->steady;
    played_stop(&played);
    return steady;
}

static void the_default_is_a_per_cent_of_kelvin_a_minute_and_settled_outlets(void **state)
{
    (void)state;
    assert_true(steady_on_ramp(PLAYED_PORTS(""), "t_ex_in", 500, 4.9));
    assert_false(steady_on_ramp(PLAYED_PORTS(""), "t_ex_in", 500, 5.1));
    assert_false(steady_on_ramp(PLAYED_PORTS(""), "t_ex_in", 500, -5.1));
    assert_true(steady_on_ramp(PLAYED_PORTS(""), "t_wf_out", 330, 0.3));
    assert_false(steady_on_ramp(PLAYED_PORTS(""), "t_wf_out", 330, 0.4));
    assert_false(steady_on_ramp(PLAYED_PORTS(""), "t_ex_out", 340, 0.4));
    assert_true(steady_on_ramp(PLAYED_PORTS("") "[steady]\noutlets = no\n", "t_wf_out", 330, 2));
}

static void a_section_replaces_or_adds_rules(void **state)
{
    (void)state;
    assert_false(steady_on_ramp(PLAYED_PORTS("") "[steady.t_ex_in]\nslope = 60 degC/h\n", "t_ex_in",
                                500, 1.1));
    assert_true(steady_on_ramp(PLAYED_PORTS("") "[steady.t_ex_in]\nslope = 2 % per min\n",
                               "t_ex_in", 500, 9));
    assert_true(
        steady_on_ramp(PLAYED_PORTS("") "[steady.t_ex_in]\nslope = off\n", "t_ex_in", 500, 50));
    assert_true(
        steady_on_ramp(PLAYED_PORTS("") "[steady.T_w_in]\nrange = 1.1 K\n", "t_wf_in", 300, 1));
    assert_false(steady_on_ramp(PLAYED_PORTS("") "[steady.t_wf_in]\nrange = 1.1 K\nwindow = 90 s\n",
                                "t_wf_in", 300, 1));
    assert_true(
        steady_on_ramp(PLAYED_PORTS("") "[steady.t_wf_in]\nstd = 0.31 K\n", "t_wf_in", 300, 1));
    assert_false(
        steady_on_ramp(PLAYED_PORTS("") "[steady.lmtd]\nstd = 0.1 %\n", "t_wf_in", 300, 1));
}

static double wait_of(struct played_rig *played)
{
    json_t *status = played_status(played);
    double wait = number_at(json_object_get(status, "steadiness"), "wait_s");
    assert_true(json_is_boolean(json_object_get(status, "steady")));
    json_decref(status);
    return wait;
}

static void it_takes_a_full_window_and_a_known_value(void **state)
{
    (void)state;
    struct played_rig played;
    start(&played, 1, PLAYED_PORTS(""));
    played_run(&played, 40);
    assert_false(played.frame->steady);
    assert_near(wait_of(&played), 20, 2);
    played_run(&played, 22);
    assert_true(played.frame->steady);
    played_set(&played, "t_ex_out", NAN);
    played_tick(&played);
    assert_false(played.frame->steady);
    assert_true(isnan(wait_of(&played)));
    played_run(&played, 100);
    played_set(&played, "t_ex_out", 340);
    played_run(&played, 50);
    assert_false(played.frame->steady);
    played_run(&played, 12);
    assert_true(played.frame->steady);
    played_stop(&played);
}

static void a_warm_up_shows_the_unmet_rule_and_the_wait_then_stays_steady(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 5; seed++) {
        struct played_rig played;
        struct whr_random random = {seed};
        start(&played, 3, PLAYED_PORTS(""));
        double forecast = NAN, reached = NAN;
        while (played.time < 1200) {
            played_set(&played, "t_wf_out",
                       330 - 30 * exp(-played.time / 150) + 0.05 * whr_random_normal(&random));
            played_tick(&played);
            if (isnan(forecast) && played.time > 200) {
                forecast = played.time + wait_of(&played);
                json_t *status = played_status(&played);
                json_t *rules = json_object_get(json_object_get(status, "steadiness"), "rules");
                assert_true(json_is_true(json_object_get(json_array_get(rules, 0), "met")));
                assert_string_equal(
                    json_string_value(json_object_get(json_array_get(rules, 2), "state")), "unmet");
                assert_relative(number_at(json_array_get(rules, 2), "value"),
                                0.2 * exp(-170.0 / 150), 0.03);
                json_decref(status);
            }
            if (isnan(reached) && played.frame->steady)
                reached = played.time;
            assert_int_equal(played.frame->steady, !isnan(reached));
        }
        assert_relative(forecast, reached, 0.08);
        played_stop(&played);
    }
}

static void noise_does_not_end_a_steady_state_but_a_step_does(void **state)
{
    (void)state;
    struct played_rig played;
    struct whr_random random = {3};
    start(&played, 1, PLAYED_PORTS(""));
    while (played.time < 1820) {
        played_set(&played, "t_ex_out",
                   (played.time < 1800 ? 340 : 343) + 0.5 * whr_random_normal(&random));
        played_tick(&played);
        assert_true(played.frame->steady || played.time < 150 || played.time > 1800);
    }
    assert_false(played.frame->steady);
    played_stop(&played);
}

static void a_step_or_a_spike_in_a_slow_log_does_not_pass_for_noise(void **state)
{
    (void)state;
    for (int period = 5; period <= 80; period *= 2) {
        for (int spike = 0; spike <= 1; spike++) {
            struct played_rig played;
            char text[1000];
            snprintf(text, sizeof text, "[rig]\nrate = %g Hz\n" PLAYED_PORTS(""), 1.0 / period);
            start(&played, 1.0 / period, text);
            played_run(&played, 960);
            assert_true(played.frame->steady);
            played_set(&played, "t_ex_in", spike ? 900 : 560);
            played_tick(&played);
            assert_false(played.frame->steady);
            played_stop(&played);
        }
    }
}

static void bad_rules_give_their_lines(void **state)
{
    (void)state;
    const char *mistakes =
        played_mistakes("[steady.t_ex_in]\nslope = 1 K\nstd = 1 kPa\n[steady.t_ex_im]\nstd = 1 K\n"
                        "[steady.t_wf_in]\n" PLAYED_PORTS(""));
    assert_contains(mistakes, "rig.ini:5: a slope is a change in a time");
    assert_contains(mistakes, "rig.ini:6: ");
    assert_contains(strstr(mistakes, "rig.ini:7: "), "t_ex_in");
    assert_contains(mistakes, "rig.ini:9: there is no rule here");
}

static void a_load_step_is_not_a_readings_noise(void **state)
{
    (void)state;
    struct whr_random random = {1};
    struct whr_noise noise = {0};
    double before = 0, most = 0;
    for (int i = -4000; i < 60; i++) {
        double reading = 500 + whr_random_normal(&random) + (i > 0 ? -300 * expm1(-i / 5.0) : 0);
        double deviation =
            whr_noise_follow(&noise, &(struct whr_value){reading, WHR_GOOD, .fresh = 1});
        before += i < 0 ? deviation * deviation / 4000 : 0;
        most = i < 0 ? 0 : fmax(most, deviation);
    }
    assert_relative(before, 1, 0.1);
    assert_true(most < 1.5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_default_is_a_per_cent_of_kelvin_a_minute_and_settled_outlets),
        cmocka_unit_test(a_section_replaces_or_adds_rules),
        cmocka_unit_test(it_takes_a_full_window_and_a_known_value),
        cmocka_unit_test(a_warm_up_shows_the_unmet_rule_and_the_wait_then_stays_steady),
        cmocka_unit_test(noise_does_not_end_a_steady_state_but_a_step_does),
        cmocka_unit_test(a_step_or_a_spike_in_a_slow_log_does_not_pass_for_noise),
        cmocka_unit_test(a_load_step_is_not_a_readings_noise),
        cmocka_unit_test(bad_rules_give_their_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
