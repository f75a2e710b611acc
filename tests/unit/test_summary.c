/* The live balance and a trial's summary, on a rig that plays Table 11's first trial. */
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/random.h"
#include "tests/support/check.h"
#include "tests/support/played_rig.h"

#define Q_EX 361.364
#define Q_WF 319.087
#define M_WF 5.667e-3
#define SCALE "[channel.supply_mass]\ndevice = io\nunit = kg\n"
#define ENGINE "[channel.m_ex]\nvalue = 6.413 g/s\n[channel.afr]\nvalue = 91\n"
#define PLAIN PLAYED_PORTS("") SCALE ENGINE

struct bench {
    struct played_rig rig;
    double mass, flow;
};

static void start(struct bench *bench, const char *text)
{
    *bench = (struct bench){.mass = 20.003, .flow = M_WF};
    played_start(&bench->rig, 3, text);
    played_set(&bench->rig, "t_ex_in", 375.57);
    played_set(&bench->rig, "t_ex_out", 320.58);
    played_set(&bench->rig, "t_wf_in", 296.36);
    played_set(&bench->rig, "t_wf_out", 309.83);
}

static void run(struct bench *bench, double seconds)
{
    for (int tick = 0; tick < (int)lround(3 * seconds); tick++) {
        played_set(&bench->rig, "supply_mass", 0.01 * round(bench->mass / 0.01));
        played_tick(&bench->rig);
        bench->mass -= bench->flow * whr_seconds(bench->rig.rig->period);
    }
}

static json_t *run_trial(struct bench *bench, double seconds)
{
    played_begin_trial(&bench->rig);
    run(bench, seconds);
    return played_end_trial(&bench->rig);
}

static double live(const struct bench *bench, const char *name)
{
    return played_value(&bench->rig, name)->value;
}

static void finish(struct bench *bench, json_t *json)
{
    json_decref(json);
    played_stop(&bench->rig);
}

static double matched_u95(const char *outlet_accuracy)
{
    char *text = whr_format("[channel.t_wf_in]\nvalue = 20 degC\naccuracy = J standard\n"
                            "[channel.t_wf_out]\nvalue = 80 degC\naccuracy = %s\n"
                            "matched_to = t_wf_in\nmatch_u95 = 0.1 K\n"
                            "[channel.m_wf]\ndevice = io\nunit = kg/s\n",
                            outlet_accuracy);
    struct played_rig rig;
    played_start(&rig, 3, text);
    played_set(&rig, "m_wf", M_WF);
    played_run(&rig, 5);
    double u95 = played_value(&rig, "q_wf")->u95;
    played_stop(&rig);
    free(text);
    return u95;
}

static void a_matched_sensor_that_is_worse_is_given_no_narrower_interval(void **state)
{
    (void)state;
    double standard = matched_u95("J standard");
    assert_relative(matched_u95("5 K"), standard, 1e-9);
    assert_true(matched_u95("5 K or 2 %") > 2 * standard);
    assert_true(matched_u95("0.05 K") < standard / 2);
}

static void live_results_are_good_though_they_rest_on_typed_values(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAIN);
    run(&bench, 5);
    assert_relative(live(&bench, "q_ex"), Q_EX, 1e-5);
    assert_int_equal(played_value(&bench.rig, "q_ex")->quality, WHR_GOOD);
    assert_true(isnan(live(&bench, "q_wf")) && whr_warned(&bench.rig.frame->warnings, "missing"));
    run(&bench, 25);
    assert_relative(live(&bench, "q_wf"), Q_WF, 0.01);
    assert_relative(live(&bench, "m_fuel"), 6.413e-3 / 92, 1e-9);
    assert_near(live(&bench, "boiling_margin"), 373.124 - 309.83, 1e-3);
    assert_int_equal(bench.rig.frame->warnings.count, 0);
    assert_true(isnan(played_value(&bench.rig, "q_ex")->u95));
    finish(&bench, NULL);
}

static void a_bad_reading_spoils_only_what_rests_on_it(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAIN "[channel.p_wf_out]\ndevice = io\nunit = Pa\n");
    played_set(&bench.rig, "p_wf_out", 101325);
    run(&bench, 30);
    played_set(&bench.rig, "afr", 8);
    run(&bench, 1);
    assert_true(isnan(live(&bench, "q_ex")) && isnan(live(&bench, "closure")));
    assert_true(whr_warned(&bench.rig.frame->warnings, "rich"));
    assert_relative(live(&bench, "q_wf"), Q_WF, 0.01);
    played_set(&bench.rig, "afr", 91);
    played_set(&bench.rig, "p_wf_out", NAN);
    run(&bench, 1);
    assert_true(isnan(live(&bench, "q_wf")) && isnan(live(&bench, "boiling_margin")));
    assert_relative(live(&bench, "q_ex"), Q_EX, 1e-5);
    bench.mass = NAN;
    run(&bench, 0.34);
    assert_int_equal(played_value(&bench.rig, "m_wf")->quality, WHR_FAULT);
    finish(&bench, NULL);
}

static void the_old_flow_goes_when_the_pump_is_changed(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAIN "[channel.pump]\nvalue = 20 L/h\n");
    run(&bench, 90);
    played_set(&bench.rig, "pump", 16 / 3.6e6);
    bench.flow *= 0.8;
    for (int tick = 0; tick < 90; tick++) {
        run(&bench, 0.34);
        assert_false(fabs(live(&bench, "m_wf") - bench.flow) > 0.03 * bench.flow);
    }
    assert_relative(live(&bench, "m_wf"), bench.flow, 0.015);
    finish(&bench, NULL);
}

static void filling_the_bucket_before_the_pump_runs_is_no_flow_and_hides_none(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAIN "[device.out]\ndriver = modbus\ntcp = 127.0.0.1:502\n"
                        "[pump]\ndevice = out\nregister = holding 0\ngain = 0.001\nunit = mA\n"
                        "capacity = 30 L/h\nfallback = 20 L/h\n");
    played_set(&bench.rig, "pump", 0);
    bench.flow = -0.025; /* a slow tap */
    run(&bench, 600);
    assert_true(isnan(live(&bench, "m_wf")));
    played_set(&bench.rig, "pump", 20 / 3.6e6);
    bench.flow = M_WF;
    run(&bench, 60);
    assert_relative(live(&bench, "m_wf"), M_WF, 0.01);
    finish(&bench, NULL);
}

static void a_flow_that_has_become_known_stays_known(void **state)
{
    (void)state;
    struct whr_random random = {7};
    for (int i = 0; i < 900; i++) {
        struct played_rig rig;
        double rate = 1 + i % 3, flow = whr_random_uniform(&random, 2e-3, 8e-3);
        played_start(&rig, rate, SCALE);
        bool known = false, recent = false;
        while (rig.time < 0.3 / flow) {
            double mass =
                20 + i * 1e-3 - flow * rig.time + 1e-3 * (i % 4) * whr_random_normal(&random);
            played_set(&rig, "supply_mass", 0.01 * round(mass / 0.01));
            played_tick(&rig);
            double m_wf = played_value(&rig, "m_wf")->value;
            double rough = played_value(&rig, "m_wf_recent")->value;
            assert_false((known && isnan(m_wf)) || (recent && isnan(rough)));
            assert_false(fabs(m_wf / flow - 1) > 0.05);
            known = !isnan(m_wf);
            recent = !isnan(rough);
        }
        assert_true(known);
        played_stop(&rig);
    }
}

static const char *warning_after(struct bench *bench, double seconds)
{
    run(bench, seconds);
    const struct whr_warnings *warnings = &bench->rig.frame->warnings;
    for (size_t i = 0; i < warnings->count; i++)
        if (strcmp(warnings->items[i].code, "typed_outdated") == 0)
            return warnings->items[i].message;
    return NULL;
}

static void values_that_were_typed_in_at_another_load_are_noticed(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAIN);
    played_set(&bench.rig, "t_ex_in", 296);
    assert_null(warning_after(&bench, 200));
    played_set(&bench.rig, "t_ex_in", 459); /* the engine starts, on values that lay ready */
    assert_null(warning_after(&bench, 200));
    played_set(&bench.rig, "t_ex_in", 472); /* as far as one load of Table 10 wanders */
    assert_null(warning_after(&bench, 200));
    played_set(&bench.rig, "t_ex_in", 528);
    assert_contains(warning_after(&bench, 200), "69 K hotter than it was");
    json_t *summary = run_trial(&bench, 60);
    assert_contains(warning_in(summary, "typed_outdated"), "(m_ex, afr)");

    played_set(&bench.rig, "afr", 33); /* the flow may well be the same */
    assert_null(warning_after(&bench, 200));
    played_set(&bench.rig, "afr", 65); /* just before the load is moved */
    run(&bench, 40);
    played_set(&bench.rig, "t_ex_in", 413);
    assert_null(warning_after(&bench, 200));
    finish(&bench, summary);
}

static void a_fixed_value_or_a_spark_engines_mixture_holds_at_every_load(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAYED_PORTS("") SCALE
          "[channel.m_ex]\nvalue = 6 g/s\nfixed = yes\n[channel.lambda]\nvalue = 1\n");
    run(&bench, 200);
    played_set(&bench.rig, "t_ex_in", 528);
    assert_null(warning_after(&bench, 200));
    finish(&bench, NULL);
}

static void a_slow_refill_under_a_steady_pump_is_named(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAIN "[channel.pump]\nvalue = 20 L/h\n");
    played_begin_trial(&bench.rig);
    for (int part = 0; part < 3; part++) {
        bench.flow = part == 1 ? M_WF - 3e-3 : M_WF;
        run(&bench, 60);
    }
    json_t *summary = played_end_trial(&bench.rig);
    assert_contains(warning_in(summary, "flow_changed"), "slowly refilled");
    finish(&bench, summary);
}

static void a_clean_trial_is_flagged_only_for_what_is_typed_or_unstated(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAIN);
    run(&bench, 70);
    json_t *summary = run_trial(&bench, 600);
    assert_relative(number_at(summary, "q_ex_W"), Q_EX, 1e-5);
    assert_relative(number_at(summary, "q_wf_W"), Q_WF, 1e-4);
    assert_relative(number_at(summary, "effectiveness"), 0.61301, 1e-4);
    assert_near(number_at(summary, "duration_s"), 600, 0.01);
    assert_near(number_at(summary, "steady_fraction"), 1, 0);
    assert_near(
        number_at(json_object_get(json_object_get(summary, "channels"), "t_ex_in"), "count"), 1800,
        0);
    assert_true(json_is_true(json_object_get(
        json_object_get(json_object_get(summary, "scales"), "m_wf"), "halves_agree")));
    assert_true(json_is_null(json_object_get(summary, "closes")));
    assert_contains(warning_in(summary, "typed_in"), "m_ex, afr");
    assert_contains(warning_in(summary, "uncertainty_incomplete"), "t_ex_in, t_ex_out");
    assert_int_equal(json_array_size(json_object_get(summary, "warnings")), 2);
    finish(&bench, summary);
}

static void a_troubled_trial_says_what_happened(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAIN "[channel.alarms_active]\ndevice = io\n");
    played_set(&bench.rig, "alarms_active", 0);
    run(&bench, 70);
    played_begin_trial(&bench.rig);
    run(&bench, 100);
    bench.mass += 5;
    played_set(&bench.rig, "t_ex_out", NAN);
    played_set(&bench.rig, "alarms_active", 1);
    run(&bench, 20);
    played_set(&bench.rig, "t_ex_out", 320.58);
    played_set(&bench.rig, "afr", 80);
    run(&bench, 180);
    bench.flow *= 0.9;
    run(&bench, 300);
    json_t *summary = played_end_trial(&bench.rig);
    assert_relative(number_at(summary, "m_wf_kg_s"), 0.95 * M_WF, 0.002);
    assert_contains(warning_in(summary, "flow_changed"), "in the second");
    assert_contains(warning_in(summary, "scale_disturbed"), "supply_mass");
    assert_contains(warning_in(summary, "gaps"), "t_ex_out for 20 s");
    assert_contains(warning_in(summary, "not_steady"), "steadiness was lost");
    assert_contains(warning_in(summary, "typed_in"), "afr (changed during the trial)");
    assert_non_null(warning_in(summary, "alarms"));
    finish(&bench, summary);
}

static void a_long_silence_is_a_gap_whatever_stale_after_says(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, "stale_after = 1 h\n" PLAIN);
    played_begin_trial(&bench.rig);
    run(&bench, 30);
    for (size_t slot = 0; slot < WHR_MAX_SLOTS; slot++)
        bench.rig.samples[slot].quality = WHR_STALE;
    played_run(&bench.rig, 92);
    json_t *summary = played_end_trial(&bench.rig);
    assert_contains(warning_in(summary, "gaps"), "supply_mass for 90");
    finish(&bench, summary);
}

static void a_loggers_codes_for_an_open_sensor_stay_out_of_the_means(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAYED_PORTS("") SCALE "[channel.afr]\nvalue = 91\n"
                                         "[channel.m_ex]\ndevice = io\nunit = kg/s\n");
    played_set(&bench.rig, "m_ex", 6.413e-3);
    played_begin_trial(&bench.rig);
    run(&bench, 30);
    played_set(&bench.rig, "t_ex_in", 9999);
    played_set(&bench.rig, "m_ex", 9.9e37);
    run(&bench, 1);
    json_t *summary = played_end_trial(&bench.rig);
    assert_relative(number_at(summary, "q_ex_W"), Q_EX, 1e-5);
    assert_contains(warning_in(summary, "gaps"), "t_ex_in for 1 s, m_ex for 1 s");
    finish(&bench, summary);
}

static void a_trial_of_seconds_or_of_nothing_is_summarised(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAIN);
    json_t *summary = run_trial(&bench, 0);
    assert_true(isnan(number_at(summary, "q_ex_W")) && isnan(number_at(summary, "q_wf_W")));
    json_decref(summary);
    run(&bench, 40);
    for (int seconds = 1; seconds < 40; seconds += 3) {
        summary = run_trial(&bench, seconds);
        assert_relative(number_at(summary, "q_wf_W"), Q_WF, 0.005);
        assert_true(seconds > 20 || warning_in(summary, "short_trial"));
        json_decref(summary);
    }
    finish(&bench, NULL);
}

static void a_mean_does_not_hide_a_spell_of_boiling(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAIN);
    played_begin_trial(&bench.rig);
    run(&bench, 80);
    played_set(&bench.rig, "t_wf_out", 373.5);
    run(&bench, 20);
    json_t *summary = played_end_trial(&bench.rig);
    assert_true(isnan(number_at(summary, "q_wf_W")));
    assert_contains(warning_in(summary, "boiling"), "for a part of the time");
    assert_relative(number_at(summary, "q_ex_W"), Q_EX, 1e-5);
    finish(&bench, summary);
}

static void scales_weigh_fuel_and_steam(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAYED_PORTS("") SCALE "[channel.m_air]\nvalue = 6 g/s\n"
                                         "[channel.fuel_mass]\ndevice = io\nunit = "
                                         "kg\n[channel.condensate_mass]\ndevice = io\nunit = kg\n");
    played_set(&bench.rig, "t_ex_in", 800);
    played_set(&bench.rig, "t_wf_out", 374);
    played_begin_trial(&bench.rig);
    while (bench.rig.time < 300) {
        played_set(&bench.rig, "fuel_mass", 1e-4 * round((3 - 0.2e-3 * bench.rig.time) / 1e-4));
        played_set(&bench.rig, "condensate_mass", 1e-3 * round(0.5e-3 * bench.rig.time / 1e-3));
        run(&bench, 0.34);
    }
    json_t *summary = played_end_trial(&bench.rig);
    /* Steam tables at 101.325 kPa: 419.06 and 2675.5 kJ/kg; and 97.44 at 296.36 K. */
    double expected = M_WF * (419.06e3 - 97.44e3) + 0.5e-3 * (2675.5e3 - 419.06e3);
    assert_relative(live(&bench, "q_wf"), expected, 0.005);
    assert_relative(number_at(summary, "q_wf_W"), expected, 0.001);
    assert_relative(number_at(summary, "q_steam_W"), 0.5e-3 * 2256.4e3, 0.001);
    assert_relative(number_at(summary, "afr"), 30, 0.001);
    finish(&bench, summary);
}

static void known_losses_close_the_balance_live_and_in_the_summary(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAYED_PORTS("u95 = 0.05 K\n") SCALE ENGINE
          "[channel.t_surface_1]\ndevice = io\nunit = K\n[channel.t_surface_2]\nformula = "
          "t_surface_1 + 4\n"
          "[balance]\nt_ambient = 295 K\nshell_loss = 2 W/K\nshell_loss_u95 = 0.2 "
          "W/K\nheat_capacity = 6 kJ/K\n");
    played_begin_trial(&bench.rig);
    while (bench.rig.time < 200) {
        played_set(&bench.rig, "t_surface_1", 308 + (bench.rig.time - 100) * 0.002);
        run(&bench, 0.34);
    }
    json_t *summary = played_end_trial(&bench.rig);
    assert_near(number_at(summary, "q_shell_W"), 30, 0.01);
    assert_near(number_at(summary, "q_stored_W"), 12, 0.01);
    assert_near(number_at(summary, "q_unexplained_W"), Q_EX - Q_WF - 42, 0.1);
    assert_relative(number_at(summary, "closure"), 0.883007, 3e-4);
    assert_relative(number_at(summary, "closure_corrected"), (Q_WF + 42) / Q_EX, 3e-4);
    assert_true(json_is_true(json_object_get(summary, "closes")));
    assert_near(live(&bench, "q_stored"), 12, 0.01);
    assert_relative(played_value(&bench.rig, "q_ex")->u95, number_at(summary, "q_ex_u95_W"), 1e-3);
    assert_near(played_value(&bench.rig, "t_wf_in")->u95, 0.05, 1e-6);
    json_decref(summary);

    played_set(&bench.rig, "t_wf_out", 308);
    run(&bench, 90);
    json_t *status = played_status(&bench.rig), *balance = json_object_get(status, "balance");
    assert_true(json_is_false(json_object_get(balance, "closes")));
    assert_non_null(warning_in(balance, "imbalance"));
    assert_true(json_array_size(json_object_get(balance, "causes")) > 4);
    finish(&bench, status);
}

static void the_lmtd_follows_the_exchangers_shell(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAIN "[exchanger]\nshell = parallel\n");
    run(&bench, 1);
    assert_near(live(&bench, "lmtd"), (79.21 - 10.75) / log(79.21 / 10.75), 1e-9);
    finish(&bench, NULL);
}

static void a_reload_keeps_the_flow_and_the_steadiness(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, PLAIN);
    run(&bench, 70);
    struct played_rig old = bench.rig;
    bench.rig.rig = whr_rig_parse(whr_settings_text(old.rig->settings), "again.ini", NULL);
    bench.rig.pipeline = whr_pipeline_new(bench.rig.rig, old.frame->time, old.pipeline);
    played_stop(&old);
    run(&bench, 0.34);
    assert_relative(live(&bench, "q_wf"), Q_WF, 0.003);
    assert_true(bench.rig.frame->steady);
    finish(&bench, NULL);
}

static void mistakes_in_the_rig_file_give_their_lines(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"[balance]\nfluid = lava\n", "rig.ini:5: "},
        {"[balance]\nfuel = coal\n", "rig.ini:5: "},
        {"[balance]\nshell_los = 1 W/K\n", "rig.ini:5: "},
        {"[balance]\nt_ex_in = 400 K\n", "rig.ini:5: 't_ex_in' is a signal of the rig too"},
        {"[balance]\nt_wf_in_u95 = 1 K\n", "in its own section"},
        {"[balance]\nshell_loss = 1 W/K\n", "needs the room's temperature"},
        {"[channel.afr]\nvalue = 30\naccuracy = 1 K\n", "rig.ini:6: '1 K' is not an accuracy"},
        {"[channel.oil]\nvalue = 300 K\naccuracy = fair\n", "rig.ini:6: 'fair' is not an accuracy"},
        {"[channel.t_ambient]\nvalue = 300 K\nmatched_to = t_wf_in\n", "has no 'match_u95'"},
        {"[channel.afr]\nvalue = 30\nmatched_to = t_wf_in\nmatch_u95 = 1\n",
         "rig.ini:6: 't_wf_in' is not a"},
        {"[channel.m_steam]\nvalue = 3 K\n", "'m_steam' must be a mass flow"},
        {SCALE "direction = up\n", "rig.ini:7: "},
        {SCALE "flow = t_ambient\n", "rig.ini:7: 't_ambient' cannot name this flow"},
    };
    for (size_t i = 0; i < WHR_COUNT(cases); i++) {
        char *text = whr_format("%s%s", cases[i][0], PLAYED_PORTS(""));
        assert_contains(played_mistakes(text), cases[i][1]);
        free(text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_matched_sensor_that_is_worse_is_given_no_narrower_interval),
        cmocka_unit_test(live_results_are_good_though_they_rest_on_typed_values),
        cmocka_unit_test(a_bad_reading_spoils_only_what_rests_on_it),
        cmocka_unit_test(the_old_flow_goes_when_the_pump_is_changed),
        cmocka_unit_test(filling_the_bucket_before_the_pump_runs_is_no_flow_and_hides_none),
        cmocka_unit_test(a_flow_that_has_become_known_stays_known),
        cmocka_unit_test(values_that_were_typed_in_at_another_load_are_noticed),
        cmocka_unit_test(a_fixed_value_or_a_spark_engines_mixture_holds_at_every_load),
        cmocka_unit_test(a_slow_refill_under_a_steady_pump_is_named),
        cmocka_unit_test(a_clean_trial_is_flagged_only_for_what_is_typed_or_unstated),
        cmocka_unit_test(a_troubled_trial_says_what_happened),
        cmocka_unit_test(a_long_silence_is_a_gap_whatever_stale_after_says),
        cmocka_unit_test(a_loggers_codes_for_an_open_sensor_stay_out_of_the_means),
        cmocka_unit_test(a_trial_of_seconds_or_of_nothing_is_summarised),
        cmocka_unit_test(a_mean_does_not_hide_a_spell_of_boiling),
        cmocka_unit_test(scales_weigh_fuel_and_steam),
        cmocka_unit_test(known_losses_close_the_balance_live_and_in_the_summary),
        cmocka_unit_test(the_lmtd_follows_the_exchangers_shell),
        cmocka_unit_test(a_reload_keeps_the_flow_and_the_steadiness),
        cmocka_unit_test(mistakes_in_the_rig_file_give_their_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
