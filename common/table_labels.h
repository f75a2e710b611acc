/* Private to common/: logs with a name before each reading, "T1=311.5 T2=120.3", as rows. */
#ifndef WHR_COMMON_TABLE_LABELS_H
#define WHR_COMMON_TABLE_LABELS_H

#include "common/table_record.h"

/*
 * NULL unless `lines`, whose text so far is a sample, are for the most part of that kind.
 * Otherwise it takes them over, and the records have their `names`.
 */
struct whr_records *whr_labelled_open(struct whr_lines *lines);

#endif
