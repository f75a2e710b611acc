/* A test plan as it was asked for, checked against the running rig. */
#ifndef WHR_DAEMON_CONTROL_PLAN_REQUEST_H
#define WHR_DAEMON_CONTROL_PLAN_REQUEST_H

#include "daemon/control/pump_law.h"
#include "daemon/daemon.h"
#include "rig/plan_table.h"

struct whr_plan_times {
    double settle, timeout, duration; /* s */
};

struct whr_plan_point {
    char name[WHR_PLAN_NAME_SIZE];
    char note[WHR_PLAN_NOTE_SIZE];
    double speed, torque; /* NaN if not stated */
    /* As for PUT /api/v1/pump, since a reload may change what is allowed; or NULL. */
    json_t *pump;
    /* On a rig with no pump: the signal that the operator is to bring to `hand`, or NULL. */
    const char *by_hand;
    struct whr_pump_setting hand;
    json_t *factors; /* the plan's, with its own laid over them */
    char *setup;     /* those that differ within the plan, as "core = SiC, lagging = on" */
    struct whr_plan_times times;
    const char *outcome; /* "done", "unsteady", "timed_out" or "skipped"; NULL until then */
    int64_t trial;       /* 0 if none was recorded */
};

struct whr_plan {
    json_t *request; /* from which it can be read again */
    char name[WHR_PLAN_NAME_SIZE];
    char operator_name[WHR_PLAN_NAME_SIZE];
    enum {
        WHR_TIMEOUT_SKIP,
        WHR_TIMEOUT_RECORD,
        WHR_TIMEOUT_STOP
    } on_timeout;
    double prompt_timeout; /* s */
    bool ask;              /* the operator, even where the simulator could answer */
    size_t first, count;
    struct whr_plan_point *points;
};

/* Needs no lock: puts `points` in place of the `table` of a body of POST /api/v1/plan. */
bool whr_plan_expand_table(json_t *request, struct whr_error *error);
/* Needs the daemon's lock, and a request without a table. */
struct whr_plan *whr_plan_read(struct whr_daemon *daemon, const json_t *request,
                               struct whr_error *error);
void whr_plan_free(struct whr_plan *plan);

#endif
