/* The files of examples/, built into both programs. */
#ifndef WHR_RIG_EXAMPLES_H
#define WHR_RIG_EXAMPLES_H

#include "common/embedded.h"

/* Their paths are bare names, such as "rig.ini". */
extern const struct whr_embedded_file whr_examples[];

#endif
