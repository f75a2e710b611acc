/* A logger's files that follow one another in a run, and are read as one. */
#ifndef WHR_RIG_IMPORT_SEQUELS_H
#define WHR_RIG_IMPORT_SEQUELS_H

#include "rig/import/mapping.h"

/*
 * Gives the mapping its own copy of the files, with each `sequel` set, and those that are a sequel
 * last. Warns if the loggers then fall into groups that share no time.
 */
void whr_mapping_take_files(struct whr_mapping *mapping, const struct whr_placed_file *files,
                            size_t count);

#endif
