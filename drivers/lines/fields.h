/* The fields of an instrument's line of text. Pure functions. */
#ifndef WHR_DRIVERS_LINES_FIELDS_H
#define WHR_DRIVERS_LINES_FIELDS_H

#include <stdbool.h>
#include <stddef.h>

#define WHR_MAX_FIELDS 256

/* An Alicat's marks, as bits. */
enum whr_over_range {
    WHR_FLOW_OVER = 1,
    WHR_PRESSURE_OVER = 2,
    WHR_TEMPERATURE_OVER = 4,
};

struct whr_fields {
    size_t count, count_with_marks;
    const char *texts[WHR_MAX_FIELDS];
    unsigned over_range;
    const char *mark; /* the first that set `over_range` */
};

/* Cuts `line` up. `separator` is 0 to go by the line, and a space for any run of blanks. */
void whr_fields_split(char *line, char separator, struct whr_fields *fields);
/*
 * Reads "23.5", "23,5" or "T1=23.5". Gives what follows the number, or NULL if there is none.
 * What a program prints for a failed reading, such as nan or ovf, is NaN.
 */
const char *whr_field_number(const char *text, double *value);

/* The reading after a label, as in "CO2=14.6", "CO2: 14.6" or "CO2 14.6"; NULL if there is none. */
const char *whr_fields_find(const struct whr_fields *fields, const char *label);

#endif
