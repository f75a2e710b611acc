/*
 * whr model catalyst: a first-order reaction in a filter's wall, beside plug flow and an open
 * monolith, after Opitz and Votsmeier (2016).
 */
#include <math.h>

#include "analysis/filter/case.h"
#include "common/memory.h"

#define POSITIVE WHR_ABOVE_MIN
#define STEPS 4000 /* of first order; they leave under 1e-4 in the conversion */
#define PROFILE_ROWS 100

static const struct whr_parameter parameters[] = {
    {"q_inlet_channel", WHR_VOLUME_FLOW, NULL, 1e-12, 1, WHR_REQUIRED,
     "the flow into one inlet channel"},
    {"k", WHR_FREQUENCY, NULL, 0, 1e12, WHR_REQUIRED,
     "first-order rate constant, per volume of wall"},
    {"channel", WHR_LENGTH, "1.16 mm", 1e-5, 0.1, 0, "side of a square channel"},
    {"cpsi", WHR_DIMENSIONLESS, NULL, 1, 5000, 0, "cells per square inch, in place of channel"},
    {"wall", WHR_LENGTH, "0.305 mm", 1e-6, 0.1, 0, "thickness of a wall"},
    {"length", WHR_LENGTH, "6 in", 1e-3, 20, 0, "length of a channel"},
    {"de", WHR_DIFFUSIVITY, "5e-6 m2/s", 1e-12, 1, 0, "diffusivity in the wall and the coat"},
    {"dg", WHR_DIFFUSIVITY, "6e-5 m2/s", 1e-12, 1, 0, "diffusivity in the gas"},
    {"k_wall", WHR_AREA, "5e-13 m2", 1e-18, 1e-9, 0, "permeability of the wall"},
    {"f", WHR_DIMENSIONLESS, "28.454", 1, 1000, 0,
     "the channel's friction constant, which is 28.454 in a square duct"},
    {"sh", WHR_DIMENSIONLESS, "2.976", 0, 1e6, POSITIVE, "Sherwood number of a channel"},
    {"coat", WHR_LENGTH, "50 um", 1e-9, 0.01, 0, "thickness of the monolith's washcoat"},
    {NULL},
};

static const struct whr_output outputs[] = {
    {"X_filter", WHR_DIMENSIONLESS, 0, "conversion in the catalysed filter"},
    {"X_plug", WHR_DIMENSIONLESS, 0, "conversion in plug flow through as much catalyst"},
    {"X_monolith", WHR_DIMENSIONLESS, 0,
     "conversion in an open monolith with as much catalyst in its coat"},
    {"Da", WHR_DIMENSIONLESS, 0, "Damköhler number"},
    {NULL},
};

struct reactor {
    double side, wall, length, flow;
    double rate, diffusivity;
    double transfer;   /* m/s, between a channel and its wall */
    double unevenness; /* of the wall flow */
};

/* The concentration at a face of the wall, per unit in the inlet and in the outlet channel. */
struct response {
    double inlet, outlet;
};

/* In the wall c = a exp(rising (x - w)) + b exp(falling x), and neither term can overflow. */
static void respond(const struct reactor *reactor, double speed, struct response *front,
                    struct response *back)
{
    double de = reactor->diffusivity, km = reactor->transfer;
    double sum = speed + sqrt(speed * speed + 4 * reactor->rate * de);
    double rising = sum / (2 * de), falling = -2 * reactor->rate / sum;
    double a_at_front = exp(-rising * reactor->wall), b_at_back = exp(falling * reactor->wall);
    double front_a = (speed + km - de * rising) * a_at_front, front_b = speed + km - de * falling;
    double back_a = km + de * rising, back_b = (km + de * falling) * b_at_back;
    double determinant = front_a * back_b - front_b * back_a;
    struct response a = {(speed + km) * back_b / determinant, -km * front_b / determinant};
    struct response b = {-(speed + km) * back_a / determinant, km * front_a / determinant};
    *front = (struct response){a.inlet * a_at_front + b.inlet, a.outlet * a_at_front + b.outlet};
    *back = (struct response){a.inlet + b.inlet * b_at_back, a.outlet + b.outlet * b_at_back};
}

/* The part of the flow that has crossed the wall at a part of the length. */
static double crossed(double s, double part)
{
    return (1 + (exp(2 * s * (part - 1)) - exp(-2 * s * part)) / -expm1(-2 * s)) / 2;
}

/* Implicit steps, since either channel's flow vanishes at its plug. */
static double filter_conversion(const struct reactor *reactor, struct whr_series *profile)
{
    double area = 4 * reactor->side * reactor->length / STEPS, film = area * reactor->transfer;
    double inlet = 1, outlet = 0, gone = 0;
    for (int i = 1; i <= STEPS; i++) {
        double through = reactor->flow * crossed(reactor->unevenness, (double)i / STEPS) - gone;
        double staying = reactor->flow - gone, exchange = through + film;
        struct response front, back;
        respond(reactor, fmax(through, 0) / area, &front, &back);
        double inlet_own = staying + film * (1 - front.inlet), inlet_other = -film * front.outlet;
        double outlet_own = gone + exchange * (1 - back.outlet);
        double outlet_other = -exchange * back.inlet;
        double determinant = inlet_own * outlet_own - inlet_other * outlet_other;
        double brought = staying * inlet, held = gone * outlet;
        inlet = (brought * outlet_own - inlet_other * held) / determinant;
        outlet = (inlet_own * held - outlet_other * brought) / determinant;
        gone += through;
        if (profile && i % (STEPS / PROFILE_ROWS) == 0) {
            double *row = whr_series_add_row(profile);
            row[0] = reactor->length * i / STEPS;
            row[1] = inlet;
            row[2] = outlet;
            row[3] = through / area;
        }
    }
    return 1 - outlet;
}

static double monolith_conversion(const struct reactor *reactor, double coat)
{
    double activity = reactor->rate * reactor->wall / 2; /* m/s; twice as many faces are coated */
    double thiele = sqrt(activity * coat / reactor->diffusivity);
    double resistance = 1 / reactor->transfer + thiele / (activity * tanh(thiele));
    return -expm1(-8 * reactor->side * reactor->length / (reactor->flow * resistance));
}

static bool run(const struct whr_case *input, struct whr_result *result, void **workspace,
                struct whr_error *error)
{
    (void)workspace;
    struct reactor reactor = {
        .side = whr_case_number(input, "channel"),
        .wall = whr_case_number(input, "wall"),
        .length = whr_case_number(input, "length"),
        .flow = whr_case_number(input, "q_inlet_channel"),
        .rate = fmax(whr_case_number(input, "k"), 1e-12), /* the closed form needs a reaction */
        .diffusivity = whr_case_number(input, "de"),
    };
    if (whr_case_given(input, "cpsi") && whr_case_given(input, "channel"))
        return whr_fail(error, "conflict", "cpsi and channel both give the cells; keep one");
    if (whr_case_given(input, "cpsi") &&
        !whr_channel_of_cpsi(whr_case_number(input, "cpsi"), reactor.wall, &reactor.side, error))
        return false;
    reactor.transfer = whr_case_number(input, "sh") * whr_case_number(input, "dg") / reactor.side;
    reactor.unevenness =
        whr_clean_unevenness(whr_case_number(input, "f"), whr_case_number(input, "k_wall"),
                             reactor.length, reactor.side, reactor.wall);
    static const struct whr_column columns[] = {{"z", WHR_LENGTH},
                                                {"c_inlet", WHR_DIMENSIONLESS},
                                                {"c_outlet", WHR_DIMENSIONLESS},
                                                {"wall_velocity", WHR_VELOCITY}};
    struct whr_series *profile = NULL;
    if (whr_case_wants_detail(input, "axial")) {
        profile = whr_series_new("axial", WHR_VIEW_LINES, columns, WHR_COUNT(columns));
        whr_result_add_detail(result, profile);
    }
    double da = 4 * reactor.side * reactor.wall * reactor.length * whr_case_number(input, "k") /
                reactor.flow;
    double filter = filter_conversion(&reactor, profile);
    whr_result_set(result, "Da", da);
    whr_result_set(result, "X_filter", da > 0 ? filter : 0);
    whr_result_set(result, "X_plug", -expm1(-da));
    whr_result_set(result, "X_monolith",
                   da > 0 ? monolith_conversion(&reactor, whr_case_number(input, "coat")) : 0);
    return true;
}

const struct whr_calculator whr_calculator_catalyst = {
    .name = "catalyst",
    .is_model = true,
    .summary = "conversion in a catalysed filter, plug flow and an open monolith",
    .parameters = {parameters},
    .outputs = outputs,
    .details = "axial",
    .run = run,
};
