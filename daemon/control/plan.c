/* Takes each point through its phases: prompt, settling, recording. */
#include "daemon/control/plan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/plant/plant.h"
#include "common/json.h"
#include "common/json_request.h"
#include "common/memory.h"
#include "common/text.h"
#include "daemon/control/alarms.h"
#include "daemon/control/live_trial.h"
#include "daemon/control/plan_memory.h"
#include "daemon/control/plan_prompt.h"
#include "daemon/control/pump.h"
#include "rig/sections/pump.h"

enum state {
    RUNNING,
    PAUSED,
    STOPPED,
    DONE
};
enum phase {
    PROMPT,
    SETTLING,
    RECORDING
};

static const char *const state_names[] = {"running", "paused", "stopped", "done"};
static const char *const phase_names[] = {"prompt", "settling", "recording"};

struct runner {
    struct whr_daemon *daemon;
    struct whr_plan *plan; /* NULL until one is started */
    enum state state;
    struct whr_error reason; /* for a pause or a stop */
    bool stopped_by_alarm;
    size_t index;
    bool jumped; /* it did not come to this point from the one above */
    whr_time point_start;
    double waited; /* s from their starts to their trials, over `waits` points */
    size_t waits;
    enum phase phase;
    whr_time phase_start;
    whr_time pump_moved;                    /* when it was last off its setting, in this phase */
    bool steady_at_start;                   /* of the trial */
    const struct whr_plan_point *confirmed; /* whose load the engine is known to be at */
    bool holds_pump;
    struct whr_pump_setting setting; /* the plan's last */
};

extern const struct whr_module whr_module_plan;

static struct whr_plan_point *current(const struct runner *runner)
{
    return &runner->plan->points[runner->index];
}

/* By the clock, not the last frame: frames that are still to come may predate what was just done.
 */
static void enter(struct runner *runner, enum phase phase)
{
    runner->phase = phase;
    runner->phase_start = runner->pump_moved = whr_now();
}

static bool pump_taken_over(const struct runner *runner)
{
    const struct whr_pump_law *pump = whr_pump_state(runner->daemon);
    return runner->holds_pump && (!pump || pump->setting.mode != runner->setting.mode ||
                                  pump->setting.target != runner->setting.target);
}

static void abort_trial(struct runner *runner)
{
    if (runner->state != RUNNING || runner->phase != RECORDING)
        return;
    whr_trial_stop(runner->daemon, current(runner)->trial, "aborted", NULL);
    current(runner)->trial = 0;
}

/* A pause leaves the pump as it is. An end hands it back, since nobody may be there. */
static void halt(struct runner *runner, enum state state, const char *reason)
{
    abort_trial(runner);
    runner->state = state;
    if (state == DONE)
        whr_plan_remember(runner->daemon, NULL, 0);
    runner->confirmed = NULL;
    runner->stopped_by_alarm = false;
    whr_error_set(&runner->reason, state_names[state], "%s", reason);
    whr_daemon_event(runner->daemon, state == DONE ? WHR_LOG_INFO : WHR_LOG_WARNING, "plan",
                     "plan %s %s: %s", runner->plan->name, state_names[state], reason);
    if (state == PAUSED)
        return;
    if (runner->holds_pump && !pump_taken_over(runner))
        whr_pump_set(runner->daemon, (struct whr_pump_setting){WHR_PUMP_UNATTENDED}, "plan");
    runner->holds_pump = false;
}

/* A typed-in value says where the engine is only from a confirmation until the next halt. */
static bool may_be_above(const struct runner *runner, const char *name, double confirmed,
                         double wanted)
{
    const struct whr_rig *rig = whr_daemon_rig(runner->daemon);
    int signal = whr_rig_find(rig, name);
    bool outdated =
        !runner->confirmed && signal != WHR_NO_SIGNAL && rig->signals[signal].kind == WHR_TYPED;
    double shown = outdated ? NAN : whr_frame_get(whr_daemon_frame(runner->daemon), signal);
    return !isnan(wanted) && !(fmax(confirmed, shown) <= wanted * 1.05);
}

/*
 * While the engine may still be above the point's load, less water could boil. In a Rankine cycle,
 * more flow before more load would also send liquid to the expander.
 */
static bool must_wait_for_engine(const struct runner *runner, struct whr_pump_setting setting)
{
    const struct whr_rig *rig = whr_daemon_rig(runner->daemon);
    const struct whr_plan_point *point = current(runner), *last = runner->confirmed;
    double flow = setting.mode == WHR_PUMP_FLOW ? setting.target / whr_pump_limits_of(rig)->density
                                                : setting.target;
    return runner->phase == PROMPT && setting.mode != WHR_PUMP_TEMPERATURE &&
           ((rig->plant && whr_plant_expander_inlet(rig->plant)) ||
            (flow < whr_pump_state(runner->daemon)->flow &&
             (may_be_above(runner, "torque", last ? last->torque : NAN, point->torque) ||
              may_be_above(runner, "speed", last ? last->speed : NAN, point->speed))));
}

/* A point with no setting goes on with the one before, which a stop or a redo has undone. */
static json_t *pump_request(const struct runner *runner)
{
    const struct whr_pump_law *pump = whr_pump_state(runner->daemon);
    bool undone = runner->jumped || (pump && pump->setting.mode == WHR_PUMP_UNATTENDED);
    size_t index = runner->index;
    while (undone && index > 0 && !runner->plan->points[index].pump)
        index--;
    return runner->plan->points[index].pump;
}

static void set_pump(struct runner *runner)
{
    struct whr_pump_setting setting;
    struct whr_error error;
    json_t *request = pump_request(runner);
    if (!request)
        return;
    if (!whr_pump_read_request(runner->daemon, request, &setting, &error)) {
        halt(runner, STOPPED, error.message);
        return;
    }
    bool in_force = runner->holds_pump && setting.mode == runner->setting.mode &&
                    setting.target == runner->setting.target;
    if (in_force || must_wait_for_engine(runner, setting))
        return;
    whr_pump_set(runner->daemon, setting, "plan");
    runner->setting = setting;
    runner->holds_pump = true;
}

static void engine_ready(struct runner *runner)
{
    runner->confirmed = current(runner);
    enter(runner, SETTLING);
    set_pump(runner);
}

static void begin_point(struct runner *runner)
{
    const struct whr_plan_point *point = current(runner);
    runner->state = RUNNING;
    whr_plan_remember(runner->daemon, runner->plan, runner->index);
    runner->holds_pump = runner->holds_pump && !pump_taken_over(runner);
    enter(runner, PROMPT);
    runner->point_start = runner->phase_start;
    whr_daemon_event(runner->daemon, WHR_LOG_INFO, "plan", "plan %s, %zu of %zu: %s",
                     runner->plan->name, runner->index + 1, runner->plan->count, point->name);
    set_pump(runner);
    if (runner->state != RUNNING)
        return;
    struct whr_error error;
    if (whr_plan_prompt_is_for_simulator(runner->plan)) {
        if (whr_plan_prompt_answer(runner->daemon, point, NULL, &error))
            engine_ready(runner);
        else
            halt(runner, STOPPED, error.message);
    } else if (!whr_plan_prompt_needed(runner->daemon, point, runner->confirmed)) {
        engine_ready(runner);
    }
}

/* The first that has no outcome; the count if there is none. */
static size_t next_point(const struct whr_plan *plan)
{
    size_t index = 0;
    while (index < plan->count && plan->points[index].outcome)
        index++;
    return index;
}

static void go_to(struct runner *runner, size_t index)
{
    runner->jumped = index != runner->index + 1;
    runner->index = index;
}

static void end_point(struct runner *runner, const char *outcome)
{
    current(runner)->outcome = outcome;
    runner->phase = SETTLING; /* no trial is left to abort */
    whr_daemon_event(runner->daemon, WHR_LOG_INFO, "plan", "plan %s, %zu of %zu: %s",
                     runner->plan->name, runner->index + 1, runner->plan->count, outcome);
    if (next_point(runner->plan) < runner->plan->count) {
        go_to(runner, next_point(runner->plan));
        if (runner->state == RUNNING)
            begin_point(runner);
        else
            whr_plan_remember(runner->daemon, runner->plan, runner->index);
        return;
    }
    size_t recorded = 0;
    for (size_t i = 0; i < runner->plan->count; i++)
        recorded += runner->plan->points[i].trial != 0;
    char *tally = whr_format("%zu of %zu points were recorded", recorded, runner->plan->count);
    halt(runner, DONE, tally);
    free(tally);
}

static void record(struct runner *runner, bool steady)
{
    const struct whr_plan *plan = runner->plan;
    struct whr_plan_point *point = current(runner);
    json_t *request = json_pack(
        "{so s[s] so ss* sO}", "name", json_sprintf("%s: %s", plan->name, point->name), "tags",
        "plan", "duration", json_sprintf("%.3f s", point->times.duration), "operator",
        plan->operator_name[0] ? plan->operator_name : NULL, "factors", point->factors);
    struct whr_error error;
    point->trial = whr_trial_start(runner->daemon, request, &error);
    json_decref(request);
    if (!point->trial) {
        halt(runner, PAUSED,
             strcmp(error.code, "conflict") == 0
                 ? "another trial was under way when its own was due"
                 : error.message);
        return;
    }
    runner->waited += whr_seconds(whr_now() - runner->point_start);
    runner->waits++;
    if (point->note[0])
        whr_trial_note(runner->daemon, point->note);
    char *departures = whr_plan_departures(runner->daemon, point);
    if (departures) {
        whr_trial_note(runner->daemon, departures);
        whr_daemon_event(runner->daemon, WHR_LOG_WARNING, "plan", "plan %s, %s: %s", plan->name,
                         point->name, departures);
    }
    free(departures);
    runner->steady_at_start = steady;
    enter(runner, RECORDING);
}

/* The rig goes on looking steady for a while after a change, hence the least time to settle. */
static void settle(struct runner *runner, const struct whr_frame *frame)
{
    const struct whr_plan_times *times = &current(runner)->times;
    if (runner->holds_pump && !whr_pump_on_setting(runner->daemon))
        runner->pump_moved = whr_now();
    else if (frame->steady && whr_seconds(frame->time - runner->pump_moved) >= times->settle) {
        record(runner, true);
        return;
    }
    if (whr_seconds(frame->time - runner->phase_start) < times->settle + times->timeout)
        return;
    if (runner->plan->on_timeout == WHR_TIMEOUT_RECORD)
        record(runner, false);
    else if (runner->plan->on_timeout == WHR_TIMEOUT_SKIP)
        end_point(runner, "timed_out");
    else
        halt(runner, STOPPED, "the rig did not become steady in time");
}

static void watch_trial(struct runner *runner)
{
    int64_t trial = current(runner)->trial;
    if (whr_trial_current(runner->daemon, NULL) == trial)
        return;
    const char *outcome = whr_trial_outcome(runner->daemon, trial);
    if (outcome && strcmp(outcome, "done") == 0)
        end_point(runner, runner->steady_at_start ? "done" : "unsteady");
    else
        halt(runner, PAUSED, "its trial was aborted");
}

static bool check_alarms(struct whr_daemon *daemon, struct whr_error *error)
{
    const char *alarm = whr_alarms_stopping_plan(daemon);
    return !alarm || whr_fail(error, "conflict", "alarm %s is in force", alarm);
}

static void on_frame(void *state, const struct whr_frame *frame)
{
    struct runner *runner = state;
    if (!runner->plan || runner->state > PAUSED)
        return;
    struct whr_error error;
    if (!check_alarms(runner->daemon, &error)) {
        halt(runner, STOPPED, error.message);
        whr_error_set(&runner->reason, "stopped", "alarm %s tripped, and has cleared",
                      whr_alarms_stopping_plan(runner->daemon));
        runner->stopped_by_alarm = true;
    }
    if (runner->state != RUNNING)
        return;
    if (pump_taken_over(runner))
        halt(runner, PAUSED, "the pump was given another setting");
    else if (runner->phase == SETTLING)
        settle(runner, frame);
    else if (runner->phase == RECORDING)
        watch_trial(runner);
    else if (whr_seconds(frame->time - runner->phase_start) > runner->plan->prompt_timeout)
        halt(runner, STOPPED, "nobody answered its prompt in time");
}

static json_t *describe_point(const struct runner *runner, size_t index)
{
    const struct whr_plan_point *point = &runner->plan->points[index];
    const char *state = point->outcome           ? point->outcome
                        : index == runner->index ? "current"
                                                 : "waiting";
    json_t *item =
        json_pack("{ss ss ss so}", "name", point->name, "note", point->note, "state", state,
                  "trial", point->trial ? json_integer(point->trial) : json_null());
    struct whr_pump_setting setting = point->hand;
    if (point->pump)
        whr_pump_read_request(runner->daemon, point->pump, &setting, NULL);
    whr_pump_put_target(item, setting);
    whr_json_put(item, "speed", WHR_ROTATION, point->speed);
    whr_json_put(item, "torque", WHR_TORQUE, point->torque);
    whr_json_put(item, "duration", WHR_DURATION, point->times.duration);
    return item;
}

/* s. A point waits as long as those before it did on average, and at least its `settle`. */
static double time_left(const struct runner *runner)
{
    double usual = runner->waits ? runner->waited / (double)runner->waits : 0, left = 0;
    double in_phase = whr_seconds(whr_now() - runner->phase_start);
    for (size_t i = 0; i < runner->plan->count; i++) {
        const struct whr_plan_point *point = &runner->plan->points[i];
        double wait = fmax(usual, point->times.settle);
        bool under_way = i == runner->index && runner->state == RUNNING;
        if (under_way && runner->phase == RECORDING)
            left += fmax(0, point->times.duration - in_phase);
        else if (under_way && runner->phase == SETTLING)
            left += fmax(0, wait - in_phase) + point->times.duration;
        else if (!point->outcome)
            left += wait + point->times.duration;
    }
    return left;
}

static const char *waiting_for(const struct runner *runner)
{
    if (runner->state != RUNNING || runner->phase == RECORDING)
        return NULL;
    if (runner->phase == PROMPT)
        return "operator";
    if (runner->holds_pump && !whr_pump_on_setting(runner->daemon))
        return "pump";
    bool settled = whr_seconds(whr_now() - runner->pump_moved) >= current(runner)->times.settle;
    return settled ? "steady" : "settle";
}

static void put_progress(const struct runner *runner, json_t *status)
{
    json_int_t ended = 0;
    for (size_t i = 0; i < runner->plan->count; i++)
        ended += runner->plan->points[i].outcome != NULL;
    double left = time_left(runner), now = whr_daemon_utc(runner->daemon, whr_now());
    json_object_set_new(status, "ended", json_integer(ended));
    json_object_set_new(status, "waiting_for", whr_json_text(waiting_for(runner)));
    whr_json_put(status, "remaining", WHR_DURATION, left);
    json_object_set_new(status, "finish",
                        whr_json_number(runner->state == RUNNING ? now + left : NAN));
}

static json_t *describe(const struct runner *runner)
{
    if (!runner->plan)
        return json_null();
    bool running = runner->state == RUNNING;
    struct whr_error reason = runner->reason;
    if (runner->stopped_by_alarm)
        check_alarms(runner->daemon, &reason);
    json_t *status = json_pack(
        "{ss ss ss? ss? sI sI so so}", "name", runner->plan->name, "state",
        state_names[runner->state], "reason", running ? NULL : reason.message, "phase",
        running ? phase_names[runner->phase] : NULL, "point", (json_int_t)runner->index + 1,
        "count", (json_int_t)runner->plan->count, "current", describe_point(runner, runner->index),
        "prompt",
        running && runner->phase == PROMPT ? whr_plan_prompt(runner->daemon, current(runner))
                                           : json_null());
    whr_json_put(status, "phase_elapsed", WHR_DURATION,
                 running ? whr_seconds(whr_now() - runner->phase_start) : NAN);
    char *departures = running && runner->phase != PROMPT
                           ? whr_plan_departures(runner->daemon, current(runner))
                           : NULL;
    json_object_set_new(status, "off_point", whr_json_text(departures));
    free(departures);
    put_progress(runner, status);
    return status;
}

static void add_status(void *state, json_t *status)
{
    json_object_set_new(status, "plan", describe(state));
}

static void *start(struct whr_daemon *daemon, void *previous)
{
    struct runner *runner = whr_alloc(1, sizeof *runner), *old = previous;
    runner->daemon = daemon;
    if (old) {
        *runner = *old;
        old->plan = NULL;
        return runner;
    }
    runner->plan = whr_plan_recall(daemon, &runner->index);
    if (runner->plan) {
        runner->phase = SETTLING; /* no trial is left to abort */
        halt(runner, PAUSED, "whrd was restarted; resume it to go on");
    }
    return runner;
}

static const char *busy(void *state)
{
    const struct runner *runner = state;
    return runner->plan && runner->state == RUNNING ? "a test plan is running; pause it first"
                                                    : NULL;
}

static void stop(void *state)
{
    struct runner *runner = state;
    whr_plan_free(runner->plan);
    free(runner);
}

const struct whr_module whr_module_plan = {
    .start = start,
    .on_frame = on_frame,
    .status = add_status,
    .busy = busy,
    .stop = stop,
};

static bool check_can_run(struct whr_daemon *daemon, struct whr_error *error)
{
    if (whr_trial_current(daemon, NULL))
        return whr_fail(error, "conflict", "a trial is armed or recording; stop it first");
    return check_alarms(daemon, error);
}

bool whr_plan_start(struct whr_daemon *daemon, const json_t *request, struct whr_error *error)
{
    struct runner *runner = whr_daemon_module(daemon, &whr_module_plan);
    if (runner->plan && runner->state <= PAUSED)
        return whr_fail(error, "conflict", "plan %s is %s; stop it first", runner->plan->name,
                        state_names[runner->state]);
    struct whr_plan *plan = whr_plan_read(daemon, request, error);
    if (!plan || !check_can_run(daemon, error)) {
        whr_plan_free(plan);
        return false;
    }
    whr_plan_free(runner->plan);
    *runner = (struct runner){.daemon = daemon, .plan = plan, .index = plan->first};
    for (size_t i = 0; i < plan->first; i++)
        plan->points[i].outcome = "skipped";
    whr_daemon_event(daemon, WHR_LOG_INFO, "operator", "plan %s started", plan->name);
    begin_point(runner);
    return true;
}

enum action {
    CONFIRM,
    PAUSE,
    RESUME,
    SKIP,
    STOP,
    REDO
};

/* The index of the point to redo: by default the current one. */
static json_int_t redone(const struct runner *runner, const json_t *request)
{
    const json_t *number = json_object_get(request, "number");
    return number ? json_integer_value(number) - 1 : (json_int_t)runner->index;
}

static bool check_redo(const struct runner *runner, json_int_t index, struct whr_error *error)
{
    if (index < 0 || index >= (json_int_t)runner->plan->count)
        return whr_fail(error, "out_of_range", "'number' must be a point's, from 1 to %zu",
                        runner->plan->count);
    if (!runner->plan->points[index].outcome && (size_t)index != runner->index)
        return whr_fail(error, "conflict", "point %lld is still to be run", index + 1);
    return runner->state != DONE || check_can_run(runner->daemon, error);
}

/* Another point waits for the current one, whose settling or recording would be lost. */
static void redo(struct runner *runner, size_t index)
{
    bool at_once = runner->state == DONE || (runner->state == RUNNING && index == runner->index);
    if (at_once)
        abort_trial(runner);
    runner->plan->points[index].outcome = NULL;
    runner->plan->points[index].trial = 0;
    if (runner->state != RUNNING && index != runner->index) {
        go_to(runner, index);
        runner->jumped = true;
    }
    if (at_once)
        begin_point(runner);
    else
        whr_plan_remember(runner->daemon, runner->plan, runner->index);
}

static bool check_action(const struct runner *runner, enum action action, const json_t *request,
                         struct whr_error *error)
{
    if (!whr_check_keys(request,
                        action == CONFIRM ? "point|values"
                        : action == REDO  ? "point|number"
                                          : "point",
                        error))
        return false;
    if (!runner->plan)
        return whr_fail(error, "conflict", "no plan has been started");
    bool running = runner->state == RUNNING;
    const bool allowed[] = {[CONFIRM] = running && runner->phase == PROMPT,
                            [PAUSE] = running,
                            [RESUME] = !running,
                            [SKIP] = true,
                            [STOP] = runner->state != STOPPED,
                            [REDO] = true};
    if ((runner->state == DONE && action != REDO) || !allowed[action])
        return whr_fail(error, "conflict", "plan %s is %s%s", runner->plan->name,
                        state_names[runner->state],
                        action == CONFIRM ? ", and is asking nothing" : "");
    /* Lets a page that has fallen behind not confirm or skip a point that it has not shown. */
    const json_t *point = json_object_get(request, "point");
    if (point && json_integer_value(point) != (json_int_t)runner->index + 1)
        return whr_fail(error, "conflict", "the plan is at point %zu now", runner->index + 1);
    if (action == REDO)
        return check_redo(runner, redone(runner, request), error);
    return action != RESUME || check_can_run(runner->daemon, error);
}

bool whr_plan_act(struct whr_daemon *daemon, const char *action_name, const json_t *request,
                  struct whr_error *error)
{
    struct runner *runner = whr_daemon_module(daemon, &whr_module_plan);
    int action = whr_word_index("confirm|pause|resume|skip|stop|redo", action_name);
    if (action < 0)
        return whr_fail(error, "not_found",
                        "a plan takes confirm, pause, resume, skip, stop and redo");
    if (!check_action(runner, action, request, error) ||
        (action == CONFIRM && !whr_plan_prompt_answer(daemon, current(runner),
                                                      json_object_get(request, "values"), error)))
        return false;
    whr_daemon_event(daemon, WHR_LOG_INFO, "operator", "plan %s, point %zu: %s", runner->plan->name,
                     (size_t)redone(runner, request) + 1, action_name);
    if (action == CONFIRM) {
        engine_ready(runner);
    } else if (action == RESUME) {
        begin_point(runner);
    } else if (action == REDO) {
        redo(runner, (size_t)redone(runner, request));
    } else if (action == SKIP) {
        abort_trial(runner);
        if (runner->phase == PROMPT)
            runner->confirmed = NULL; /* the operator may have moved the engine already */
        end_point(runner, "skipped");
    } else {
        halt(runner, action == PAUSE ? PAUSED : STOPPED, "at the operator's request");
        if (action == STOP)
            whr_plan_remember(daemon, NULL, 0);
    }
    return true;
}

json_t *whr_plan_describe(struct whr_daemon *daemon)
{
    const struct runner *runner = whr_daemon_module(daemon, &whr_module_plan);
    json_t *points = json_array();
    json_t *status = runner->plan ? describe(runner) : json_pack("{ss}", "state", "none");
    for (size_t i = 0; runner->plan && i < runner->plan->count; i++)
        json_array_append_new(points, describe_point(runner, i));
    json_object_set_new(status, "points", points);
    return status;
}
