/* The [channel.NAME] and [trim.NAME] sections of a rig file. */
#ifndef WHR_RIG_SECTIONS_CHANNELS_H
#define WHR_RIG_SECTIONS_CHANNELS_H

#include "rig/rig.h"

/* The keys that say which of its device's inputs a channel reads. */
#define WHR_CHANNEL_ADDRESS                                                                        \
    "register|channel|subdevice|line|counter|field|label_in_line|signal|spn|source"

void whr_rig_read_channels(struct whr_rig *rig);
/* Refuses a value that the channel's role rules out, such as a negative flow. NaN passes. */
bool whr_check_typed_value(const char *name, enum whr_dimension dimension, double si,
                           struct whr_error *error);

#endif
