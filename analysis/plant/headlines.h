/* What a reader of a declared plant's report is shown, the most telling first. */
#ifndef WHR_ANALYSIS_PLANT_HEADLINES_H
#define WHR_ANALYSIS_PLANT_HEADLINES_H

#include "analysis/plant/plant.h"

/* A new array of {name, label, dimension, input}: the results, and then the readings. */
json_t *whr_plant_headlines(const struct whr_balance *balance);

#endif
