/* MINPACK's Levenberg-Marquardt on the logarithms of the parameters, which keeps them positive. */
#include "analysis/dpfhx/fit.h"

#include <cminpack.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/dpfhx/case.h"
#include "analysis/lapack.h"
#include "analysis/root.h"
#include "common/memory.h"
#include "common/text.h"

#define MODEL_TOLERANCE 1e-10
#define DIFFERENCE_STEP 1e-4   /* relative, and far above that tolerance */
#define INSEPARABLE 0.98       /* correlation */
#define LEAST_EFFECT 1e-7      /* on the relative errors, of a change by the typical value */
#define POOR_FIT 0.15          /* rms relative error */
#define NO_FOLD ((size_t)(-1)) /* no trial is left out */
#define MOST WHR_FIT_MAX_PARAMETERS

/* In the order of WHR_FIT_NAMES: where to start if the case has no value, and where to stop. */
static const struct range {
    double typical, low, high;
} ranges[MOST] = {
    {1, 1e-3, 1e3},  {1, 1e-3, 1e3}, {1e-3, 1e-9, 1e3}, {3, 1e-6, 1e5},
    {40, 1e-2, 1e5}, {650, 1, 1e7},  {10, 1e-2, 1e4},   {17, 1e-2, 1e4},
};

struct fitter {
    struct whr_fitting *fit;
    struct range ranges[MOST];
    double start[MOST]; /* the values at which the logarithms are zero */
    size_t folds, fold;
    double rms;    /* of the relative errors */
    double *gains; /* a row for each parameter: its slope in each relative error */
    struct whr_dpfhx *model;
    struct whr_error *error;
};

static bool predict(struct fitter *fitter, const struct whr_fit_trial *trial, const double *values,
                    double heats[WHR_FIT_HEAT_COUNT], struct whr_warnings *warnings)
{
    struct whr_dpfhx_design design;
    struct whr_dpfhx_streams streams;
    struct whr_dpfhx_outlet outlet;
    bool done = true;
    for (size_t i = 0; done && values && i < fitter->fit->parameter_count; i++)
        done = whr_case_set_number(trial->input, fitter->fit->names[i], values[i], fitter->error);
    done = done && whr_dpfhx_read_case(trial->input, &design, &streams, fitter->error);
    design.tolerance = MODEL_TOLERANCE;
    if (!done || !whr_dpfhx_prepare(&fitter->model, &design, fitter->error) ||
        !whr_dpfhx_settle(fitter->model, &streams, &outlet, fitter->error)) {
        whr_error_prefix(fitter->error, "%s", trial->name);
        return false;
    }
    whr_dpfhx_warn_of_boiling(&design, &streams, outlet.t_wf_max, warnings);
    heats[WHR_FIT_Q_EX] = outlet.q_ex;
    heats[WHR_FIT_Q_WF] = outlet.q;
    return true;
}

static bool is_left_out(const struct fitter *fitter, size_t trial)
{
    return trial % fitter->folds == fitter->fold;
}

static int count_errors(const struct fitter *fitter)
{
    int count = 0;
    for (size_t i = 0; i < fitter->fit->trial_count; i++)
        for (int heat = 0; heat < WHR_FIT_HEAT_COUNT; heat++)
            count += !is_left_out(fitter, i) && !isnan(fitter->fit->trials[i].measured[heat]);
    return count;
}

static bool find_errors(struct fitter *fitter, const double *values, double *errors)
{
    for (size_t i = 0; i < fitter->fit->trial_count; i++) {
        const struct whr_fit_trial *trial = &fitter->fit->trials[i];
        double heats[WHR_FIT_HEAT_COUNT];
        if (is_left_out(fitter, i))
            continue;
        if (!predict(fitter, trial, values, heats, NULL))
            return false;
        for (int heat = 0; heat < WHR_FIT_HEAT_COUNT; heat++)
            if (!isnan(trial->measured[heat]))
                *errors++ = heats[heat] / trial->measured[heat] - 1;
    }
    return true;
}

/* MINPACK's steps are in proportion to its variables, so each is 1 plus a logarithm. */
static void values_of(const struct fitter *fitter, const double *variables, double *values)
{
    for (size_t i = 0; i < fitter->fit->parameter_count; i++)
        values[i] = fmin(fmax(fitter->start[i] * exp(variables[i] - 1), fitter->ranges[i].low),
                         fitter->ranges[i].high);
}

static int errors_for_minpack(void *context, int m, int n, const double *variables, double *errors,
                              int flag)
{
    (void)m, (void)n, (void)flag;
    double values[MOST];
    values_of(context, variables, values);
    return find_errors(context, values, errors) ? 0 : -1;
}

static bool minimise(struct fitter *fitter, double *values)
{
    int m = count_errors(fitter), n = (int)fitter->fit->parameter_count, evaluations, pivots[MOST];
    double variables[MOST], scales[MOST], small[4][MOST];
    double *errors = whr_alloc((size_t)m * (n + 2), sizeof *errors);
    for (int i = 0; i < n; i++)
        variables[i] = scales[i] = 1;
    /* Unscaled variables and a short first step keep a weak parameter from running to a limit. */
    int outcome =
        lmdif(errors_for_minpack, fitter, m, n, variables, errors, 1e-9, 1e-6, 0, 100 * (n + 1),
              DIFFERENCE_STEP * DIFFERENCE_STEP, scales, 2, 1, 0, &evaluations, errors + 2 * m, m,
              pivots, small[0], small[1], small[2], small[3], errors + m);
    free(errors);
    values_of(fitter, variables, values);
    return outcome > 0;
}

/* The chance that Student's |t| is below `t`, less 95 %, from the finite series for it. */
static double beyond_95(double t, void *degrees_of_freedom)
{
    int freedom = *(const int *)degrees_of_freedom;
    double angle = atan(t / sqrt(freedom)), term = freedom % 2 ? cos(angle) : 1, sum = 0;
    for (int power = freedom % 2; power <= freedom - 2; power += 2) {
        sum += term;
        term *= cos(angle) * cos(angle) * (power + 1) / (power + 2);
    }
    return (freedom % 2 ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum) - 0.95;
}

static double student_95(int freedom)
{
    double normal = 1.9599, widest = 12.8;
    return whr_find_root(beyond_95, &freedom,
                         (struct whr_root_end){normal, beyond_95(normal, &freedom)},
                         (struct whr_root_end){widest, beyond_95(widest, &freedom)}, 1e-9);
}

static double dot(int count, const double *a, const double *b)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Fills a column of unit length for each parameter, and its length before; 0 for no effect. */
static bool find_slopes(struct fitter *fitter, const double *errors, int m, double *slopes,
                        double *lengths)
{
    const struct whr_fitting *fit = fitter->fit;
    for (size_t i = 0; i < fit->parameter_count; i++) {
        double values[MOST], *column = slopes + i * m;
        double size = fmax(fit->values[i], 0.01 * fitter->ranges[i].typical);
        double step =
            DIFFERENCE_STEP * (fit->values[i] < fitter->ranges[i].high / 2 ? size : -size);
        memcpy(values, fit->values, sizeof values);
        values[i] += step;
        if (!find_errors(fitter, values, column))
            return false;
        for (int row = 0; row < m; row++)
            column[row] = (column[row] - errors[row]) / step;
        lengths[i] = sqrt(dot(m, column, column));
        if (lengths[i] * size < LEAST_EFFECT)
            lengths[i] = 0;
        for (int row = 0; row < m; row++)
            column[row] = lengths[i] > 0 ? column[row] / lengths[i] : 0;
    }
    return true;
}

/* Inverts the slopes' products. A combination that the data do not fix gets a huge variance. */
static void invert_products(int n, int m, const double *slopes, double inverse[MOST][MOST])
{
    double vectors[MOST * MOST], eigenvalues[MOST], work[8 * MOST];
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            vectors[i * n + j] = i == j ? 1 : dot(m, slopes + i * m, slopes + j * m);
    whr_lapack_lock();
    bool failed = LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'L', n, vectors, n, eigenvalues, work,
                                     WHR_COUNT(work)) != 0;
    whr_lapack_unlock();
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            inverse[i][j] = failed ? NAN : 0;
            for (int k = 0; k < n; k++)
                inverse[i][j] +=
                    vectors[k * n + i] * vectors[k * n + j] / fmax(eigenvalues[k], 1e-14);
        }
    }
}

/* The slopes of a trial's relative errors in what was measured. 0 for an input that it lacks. */
static bool find_error_slopes(struct fitter *fitter, const struct whr_fit_trial *trial,
                              double slopes[WHR_FIT_HEAT_COUNT][WHR_FIT_MEASURED_COUNT])
{
    const char *names = WHR_FIT_MEASURED;
    char name[WHR_NAME_SIZE];
    for (int i = 0; whr_word_next(&names, name, sizeof name); i++) {
        if (i < WHR_FIT_HEAT_COUNT) {
            slopes[i][i] = -trial->fitted[i] / pow(trial->measured[i], 2);
            continue;
        }
        double value = whr_case_number(trial->input, name), heats[WHR_FIT_HEAT_COUNT];
        double step = DIFFERENCE_STEP * value;
        if (!whr_case_given(trial->input, name) || step == 0 ||
            !whr_case_set_number(trial->input, name, value + step, NULL))
            continue;
        bool done = predict(fitter, trial, fitter->fit->values, heats, NULL);
        if (!whr_case_set_number(trial->input, name, value, fitter->error) || !done)
            return false;
        for (int heat = 0; heat < WHR_FIT_HEAT_COUNT; heat++)
            slopes[heat][i] = (heats[heat] - trial->fitted[heat]) / step / trial->measured[heat];
    }
    return true;
}

static bool find_influences(struct fitter *fitter)
{
    struct whr_fitting *fit = fitter->fit;
    size_t m = (size_t)count_errors(fitter), row = 0;
    for (struct whr_fit_trial *trial = fit->trials; trial < fit->trials + fit->trial_count;
         trial++) {
        double slopes[WHR_FIT_HEAT_COUNT][WHR_FIT_MEASURED_COUNT] = {0};
        if (!find_error_slopes(fitter, trial, slopes))
            return false;
        memset(trial->influence, 0, sizeof trial->influence);
        for (int heat = 0; heat < WHR_FIT_HEAT_COUNT; heat++) {
            if (isnan(trial->measured[heat]))
                continue;
            for (size_t i = 0; i < fit->parameter_count; i++)
                for (int j = 0; j < WHR_FIT_MEASURED_COUNT; j++)
                    trial->influence[i][j] += fitter->gains[i * m + row] * slopes[heat][j];
            row++;
        }
    }
    return true;
}

static bool find_intervals(struct fitter *fitter)
{
    struct whr_fitting *fit = fitter->fit;
    int m = count_errors(fitter), n = (int)fit->parameter_count;
    double *errors = whr_alloc((size_t)m * (n + 1), sizeof *errors), *slopes = errors + m;
    double lengths[MOST], inverse[MOST][MOST];
    if (!find_errors(fitter, fit->values, errors) ||
        !find_slopes(fitter, errors, m, slopes, lengths)) {
        free(errors);
        return false;
    }
    invert_products(n, m, slopes, inverse);
    double squares = dot(m, errors, errors);
    for (int i = 0; i < n; i++) {
        for (int row = 0; row < m; row++) {
            double *gain = &fitter->gains[i * m + row];
            *gain = 0;
            for (int j = 0; j < n && lengths[i] > 0; j++)
                *gain -= inverse[i][j] * slopes[j * m + row] / lengths[i];
        }
    }
    free(errors);

    fitter->rms = sqrt(squares / m);
    fit->degrees_of_freedom = m - n;
    double spread = m > n ? student_95(m - n) * sqrt(squares / (m - n)) : NAN;
    for (int i = 0; i < n; i++) {
        fit->u95[i] = lengths[i] > 0 ? spread * sqrt(inverse[i][i]) / lengths[i] : NAN;
        for (int j = 0; j < n; j++)
            fit->correlation[i][j] = lengths[i] > 0 && lengths[j] > 0
                                         ? inverse[i][j] / sqrt(inverse[i][i] * inverse[j][j])
                                         : NAN;
    }
    return true;
}

static void warn_if_inseparable(const struct whr_fitting *fit, struct whr_warnings *warnings)
{
    for (size_t i = 0; i < fit->parameter_count; i++)
        for (size_t j = 0; j < i; j++)
            if (fabs(fit->correlation[i][j]) > INSEPARABLE)
                whr_warn(warnings, "inseparable",
                         "the trials cannot separate %s from %s (correlation %.4f); fit only one "
                         "of them, or add trials at other flows",
                         fit->names[j], fit->names[i], fit->correlation[i][j]);
}

/* Of two inseparable parameters, a fit may drive one so far that it ceases to matter. */
static bool judge_start(struct fitter *fitter, struct whr_warnings *warnings)
{
    struct whr_fitting *fit = fitter->fit;
    memcpy(fit->values, fitter->start, sizeof fit->values);
    if (!find_intervals(fitter))
        return false;
    warn_if_inseparable(fit, warnings);
    for (size_t i = 0; i < fit->parameter_count; i++) {
        fit->matters[i] = !isnan(fit->correlation[i][i]);
        if (!fit->matters[i])
            whr_warn(warnings, "no_effect",
                     "%s has no effect on these trials, so its value means nothing; leave it out "
                     "of the fit",
                     fit->names[i]);
    }
    return true;
}

static void judge_result(const struct fitter *fitter, struct whr_warnings *warnings)
{
    const struct whr_fitting *fit = fitter->fit;
    warn_if_inseparable(fit, warnings);
    for (size_t i = 0; i < fit->parameter_count; i++)
        if (fit->matters[i] && fit->degrees_of_freedom > 0 && !(fit->u95[i] < fit->values[i]))
            whr_warn(warnings, "poorly_determined",
                     "the trials hardly fix %s: its 95 %% interval reaches zero or has no end",
                     fit->names[i]);
    if (fitter->rms > POOR_FIT)
        whr_warn(warnings, "poor_fit",
                 "the model is still %.0f %% rms from the trials; check that core, shell and the "
                 "geometry describe this exchanger, or fit other parameters",
                 100 * fitter->rms);
    if (fit->degrees_of_freedom == 0)
        whr_warn(warnings, "too_few_trials",
                 "there are only as many heat rates as parameters, so the fit has no intervals "
                 "and no check; add trials");
}

static bool cross_validate(struct fitter *fitter)
{
    struct whr_fitting *fit = fitter->fit;
    memcpy(fitter->start, fit->values, sizeof fitter->start);
    for (fitter->fold = 0; fitter->fold < fitter->folds; fitter->fold++) {
        double values[MOST];
        if (fit->progress)
            fit->progress(fit->context, (fitter->fold + 1.0) / (fitter->folds + 1.0));
        if (count_errors(fitter) < (int)fit->parameter_count)
            continue;
        if (!minimise(fitter, values))
            return false;
        for (size_t i = fitter->fold; i < fit->trial_count; i += fitter->folds)
            if (!predict(fitter, &fit->trials[i], values, fit->trials[i].left_out, NULL))
                return false;
    }
    return true;
}

static bool begin(struct fitter *fitter)
{
    struct whr_fitting *fit = fitter->fit;
    if (fit->parameter_count == 0 || count_errors(fitter) < (int)fit->parameter_count)
        return whr_fail(fitter->error, "too_few_trials",
                        "%d measured heat rates cannot fix %zu parameters; add trials or fit fewer",
                        count_errors(fitter), fit->parameter_count);
    for (size_t i = 0; i < fit->parameter_count; i++) {
        int place = whr_word_index(WHR_FIT_NAMES, fit->names[i]);
        if (place < 0)
            return whr_fail(fitter->error, "unknown_name", "%s cannot be fitted", fit->names[i]);
        fitter->ranges[i] = ranges[place];
        double typical = ranges[place].typical;
        /* A logarithm that starts near a limit has too little slope to leave it. */
        double given = whr_case_number(fit->trials[0].input, fit->names[i]);
        fitter->start[i] = given > typical / 100 && given < typical * 100 ? given : typical;
    }
    for (size_t i = 0; i < fit->trial_count; i++) {
        struct whr_fit_trial *trial = &fit->trials[i];
        trial->left_out[WHR_FIT_Q_EX] = trial->left_out[WHR_FIT_Q_WF] = NAN;
        if (!predict(fitter, trial, NULL, trial->unadjusted, NULL))
            return false;
        if (whr_dpfhx_design_of(fitter->model)->published)
            return whr_fail(fitter->error, "not_published",
                            "reading=published does not conserve energy and cannot be fitted");
    }
    return true;
}

bool whr_dpfhx_fit(struct whr_fitting *fit, struct whr_warnings *warnings, struct whr_error *error)
{
    struct fitter fitter = {
        .fit = fit,
        .folds = fit->trial_count < WHR_FIT_MAX_FOLDS ? fit->trial_count : WHR_FIT_MAX_FOLDS,
        .fold = NO_FOLD,
        .gains = whr_alloc(fit->trial_count * WHR_FIT_HEAT_COUNT * MOST + 1, sizeof(double)),
        .error = error,
    };
    bool done = begin(&fitter) && judge_start(&fitter, warnings) &&
                minimise(&fitter, fit->values) && find_intervals(&fitter);
    for (size_t i = 0; done && i < fit->trial_count; i++)
        done = predict(&fitter, &fit->trials[i], fit->values, fit->trials[i].fitted, warnings);
    done = done && find_influences(&fitter) && cross_validate(&fitter);
    if (done)
        judge_result(&fitter, warnings);
    whr_dpfhx_free(fitter.model);
    free(fitter.gains);
    return done;
}
