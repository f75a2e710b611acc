/* A user's program, written against the installed library. It fails if an answer is wrong. */
#include <math.h>
#include <stdio.h>

#include <analysis/calc/calculator.h>
#include <analysis/fluids/fluid.h>
#include <common/units.h>

extern const struct whr_calculator whr_calculator_balance;

static bool agrees(const char *name, double value, double expected)
{
    printf("%s = %.9g, and should be %.9g\n", name, value, expected);
    return fabs(value / expected - 1) < 1e-5;
}

static bool knows_water(void)
{
    double t;
    struct whr_state state;
    return whr_quantity_parse("25 degC", WHR_TEMPERATURE, NULL, &t, NULL) &&
           whr_fluid_at_tp(&whr_water, t, 101325, &state, NULL) && agrees("h", state.h, 104920.12);
}

static bool says_what_is_wrong(void)
{
    struct whr_state state;
    struct whr_error error = {0};
    return !whr_fluid_at_tp(&whr_water, -1, 101325, &state, &error) && *error.code &&
           *error.message;
}

/* The first trial of Sprouse (2016), Table 10. */
static bool balances_a_trial(void)
{
    static const char *const readings[][2] = {
        {"t_ex_in", "413.15 K"}, {"t_ex_out", "336.03 K"},
        {"t_wf_in", "302.91 K"}, {"t_wf_out", "363.96 K"},
        {"m_ex", "6.048 g/s"},   {"m_wf", "0.5 g/s"},
        {"afr", "65"},
    };
    struct whr_case *input = whr_case_new(&whr_calculator_balance);
    bool good = true;
    for (size_t i = 0; i < sizeof readings / sizeof *readings; i++)
        good = good && whr_case_set(input, readings[i][0], readings[i][1], NULL);
    struct whr_result *result = whr_calculate(input, NULL);
    good = good && !whr_result_error(result) &&
           agrees("q_ex", whr_result_number(result, "q_ex"), 481.4546) &&
           agrees("q_wf", whr_result_number(result, "q_wf"), 127.8253);
    whr_result_free(result);
    whr_case_free(input);
    return good;
}

int main(void)
{
    return knows_water() && says_what_is_wrong() && balances_a_trial() ? 0 : 1;
}
