/* Private to store/: what the writer's files share. */
#ifndef WHR_STORE_WRITER_STATE_H
#define WHR_STORE_WRITER_STATE_H

#include "store/custody.h"
#include "store/disk_space.h"
#include "store/queue.h"
#include "store/retention.h"
#include "store/writer.h"

struct whr_writer {
    struct whr_store *store; /* these three are the thread's own */
    struct whr_custody custody;
    struct whr_retention retention;
    pthread_t thread;
    pthread_mutex_t mutex; /* guards the rest, and is never held across I/O */
    pthread_cond_t wake, answered;
    struct whr_queue queue;
    struct whr_writer_limits limits;
    struct call *calls;
    bool urgent, stopping;
    struct whr_error failure; /* of the last commit; its code is empty if that succeeded */
    struct whr_error mishap;  /* the last that befell the file; it stays a warning */
    bool packing_failed;      /* and it has been said */
    bool mending;             /* which may take minutes, so calls do not wait for it */
    struct whr_space space;
    struct whr_warnings reported;
    int64_t run;
    whr_time utc_offset;
    whr_time committed; /* the last frame on disk, or WHR_NEVER */
};

/* All these are for the writer's thread. They are entered and left with the mutex held. */

/* writer_health.c */
void whr_writer_report(struct whr_writer *writer, enum whr_level level, const char *message);
void whr_writer_report_new_warnings(struct whr_writer *writer);
/* Of a commit; NULL if it succeeded. */
void whr_writer_note_outcome(struct whr_writer *writer, const struct whr_error *failure);
void whr_writer_heed_mishap(struct whr_writer *writer);

/* writer_upkeep.c */
bool whr_writer_transact(struct whr_writer *writer, whr_store_work *work, void *context,
                         struct whr_error *error);
/* Before each commit, which gives the file the clock's date, right or wrong. */
void whr_writer_judge_clock(struct whr_writer *writer);
/* One turn of retention or packing. Gives whether there is more to do. */
bool whr_writer_do_upkeep(struct whr_writer *writer);
void whr_writer_end_upkeep(struct whr_writer *writer);

#endif
