/* What becomes of each case's result: a row, its detail, its messages and a drawing. */
#ifndef WHR_CLI_CALC_OUTPUT_H
#define WHR_CLI_CALC_OUTPUT_H

#include "cli/calc/cases.h"

struct whr_calc_output {
    const struct whr_calc_options *options;
    struct whr_listing *listing;
    bool several; /* there is more than one case */
    size_t count, failures, warnings;
    struct whr_buffer notes;    /* for people, below the table */
    json_t *sentences;          /* {"NAME: text": [the cases that gave it]} */
    json_t *attachments;        /* [title, rows], for people */
    struct whr_series *curve;   /* results against the swept parameter */
    struct whr_buffer drawing;  /* of a detail */
    struct whr_error complaint; /* about --detail or --svg */
    bool assumed;               /* the notes say what was */
};

/* The detail that cases are to give, or "". */
void whr_wanted_detail(const struct whr_calc_options *options, char name[WHR_NAME_SIZE]);
/* Declares the results' columns, after those of the inputs. */
void whr_calc_output_start(struct whr_calc_output *output);
/* Adds the inputs and results to the task's row. `result` is NULL for bad inputs. Any thread. */
void whr_calc_fill_row(const struct whr_calc_options *options, struct whr_task *task,
                       const struct whr_result *result);
void whr_calc_output_add(struct whr_calc_output *output, struct whr_task *task,
                         const struct whr_result *result);
/* Prints the rest, frees it all, and gives the exit status. */
int whr_calc_output_finish(struct whr_calc_output *output);

#endif
