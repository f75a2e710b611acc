/* What a plan asks of the operator at a point, and the answer. All need the daemon's lock. */
#ifndef WHR_DAEMON_CONTROL_PLAN_PROMPT_H
#define WHR_DAEMON_CONTROL_PLAN_PROMPT_H

#include "daemon/control/plan_request.h"

/* `confirmed` is the point whose load the engine is known to be at, or NULL. */
bool whr_plan_prompt_needed(struct whr_daemon *daemon, const struct whr_plan_point *point,
                            const struct whr_plan_point *confirmed);
/* Which readings are not what the point asks for, to be freed; NULL if none. */
char *whr_plan_departures(struct whr_daemon *daemon, const struct whr_plan_point *point);
bool whr_plan_prompt_is_for_simulator(const struct whr_plan *plan);
/* {message, values: [{name, unit, value}]} */
json_t *whr_plan_prompt(struct whr_daemon *daemon, const struct whr_plan_point *point);
/* Types in `values`, which may be NULL, and sets the simulator's load if there is a simulator. */
bool whr_plan_prompt_answer(struct whr_daemon *daemon, const struct whr_plan_point *point,
                            const json_t *values, struct whr_error *error);

#endif
