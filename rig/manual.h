/* Tells people on a terminal where the manual is. */
#ifndef WHR_RIG_MANUAL_H
#define WHR_RIG_MANUAL_H

#include <stdio.h>

/* The end of a --help. `page` is such as "index.md". */
void whr_point_to_manual(FILE *out, const char *page);
void whr_point_to_warnings(FILE *out);

#endif
