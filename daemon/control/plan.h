/* The test plan that the daemon is running, or ran last. All need the daemon's lock. */
#ifndef WHR_DAEMON_CONTROL_PLAN_H
#define WHR_DAEMON_CONTROL_PLAN_H

#include "daemon/daemon.h"

bool whr_plan_start(struct whr_daemon *daemon, const json_t *request, struct whr_error *error);
/* `action` is "confirm", "pause", "resume", "skip", "stop" or "redo". */
bool whr_plan_act(struct whr_daemon *daemon, const char *action, const json_t *request,
                  struct whr_error *error);
/* With every point; its state is "none" if there has been no plan. */
json_t *whr_plan_describe(struct whr_daemon *daemon);

#endif
