/* A rig file, read and checked: sources of readings, signals, and each feature's settings. */
#ifndef WHR_RIG_RIG_H
#define WHR_RIG_RIG_H

#include "drivers/sensor.h"

#define WHR_MAX_SOURCES 64
#define WHR_MAX_FEATURES 32
#define WHR_NO_SIGNAL (-1)

enum whr_source_kind {
    WHR_SOURCE_DEVICE,   /* polled by a driver */
    WHR_SOURCE_PUSH,     /* driver = push: sent over HTTP */
    WHR_SOURCE_FILE,     /* driver = file: columns of an imported or replayed file */
    WHR_SOURCE_INTERNAL, /* typed-in values, the pump, a model; raw values are SI */
};

struct whr_source {
    char name[WHR_NAME_SIZE];
    enum whr_source_kind kind;
    struct whr_section *section; /* NULL if internal */
    struct whr_device *device;   /* NULL unless polled */
    whr_time period;
    whr_time stale_after;
    whr_time overdue_after; /* the default of `stale_after`; 0 if internal */
    whr_time frozen_after;  /* 0 if not stated; WHR_NEVER if a freeze is not looked for */
    size_t count;
    int signals[WHR_MAX_SLOTS]; /* by slot */
};

enum whr_signal_kind {
    WHR_MEASURED,
    WHR_TYPED,
    WHR_COMPUTED,  /* set by a stage, and so computed again from raw readings */
    WHR_ESTIMATED, /* a model's */
    WHR_CONTROL,   /* the daemon's own doing, such as the pump's command */
};

struct whr_signal {
    char name[WHR_NAME_SIZE];
    char *label; /* for people; may be NULL */
    enum whr_dimension dimension;
    enum whr_signal_kind kind;
    int source; /* -1 if computed */
    size_t slot;
    struct whr_section *section; /* its [channel.NAME], from which features may read more keys */
    struct whr_sensor *sensor; /* NULL where raw values are SI, and after a fast channel's first */
    int needs[WHR_NEED_COUNT]; /* signals, or WHR_NO_SIGNAL */
    bool fast;                 /* one of a fast channel's four signals */
    enum whr_statistic statistic; /* which; WHR_DEVIATION's slot is shown as NAME_rms */
    const char *unit_text;        /* the channel's `unit`, or NULL */
    struct whr_unit unit;         /* of a bare number that is typed in or pushed */
    whr_time overdue_after;       /* if it is sent less often than its source is polled; or 0 */
    bool fixed;                   /* typed in, but in the rig file alone */
    double trim;                  /* SI, added after conversion: a guided calibration's result */
    double initial;               /* SI, if typed in; NaN for `value = unknown` */
};

struct whr_plant;
struct whr_rig;

/* What reads a part of the rig file: a stage's, or whr_feature_NAME, listed in FEATURES. */
struct whr_feature {
    const char *name;
    /*
     * Reads its sections and adds its signals, with no I/O. NULL if this rig does not use it. A
     * mistake is no reason for NULL where other features look at the result: they are still read.
     */
    void *(*configure)(struct whr_rig *rig);
    /* Optional: runs once all features have added their signals, to look up names. */
    void (*resolve)(void *config, struct whr_rig *rig);
    void (*free_config)(void *config); /* NULL for free() */
};

struct whr_rig {
    struct whr_settings *settings;
    struct whr_plant *plant; /* NULL unless the file declares one */
    const char *name;
    bool simulated;
    whr_time period; /* between frames */
    size_t source_count;
    struct whr_source sources[WHR_MAX_SOURCES];
    size_t signal_count;
    struct whr_signal signals[WHR_MAX_SIGNALS];
    int typed_source; /* -1 if nothing is typed in */
    size_t feature_count;
    struct {
        const struct whr_feature *feature;
        void *config;
    } features[WHR_MAX_FEATURES];
};

/*
 * Takes the settings over. Never NULL, but usable only if whr_settings_mistake_count is 0.
 * After this the rig does not change, and any thread may read it.
 */
struct whr_rig *whr_rig_new(struct whr_settings *settings);
/* The same from text, giving NULL and the first mistake if there is one. */
struct whr_rig *whr_rig_parse(const char *text, const char *origin, struct whr_error *error);
void whr_rig_free(struct whr_rig *rig);

int whr_rig_find(const struct whr_rig *rig, const char *name);        /* or WHR_NO_SIGNAL */
int whr_rig_find_source(const struct whr_rig *rig, const char *name); /* or -1 */
/* The signal of [channel.NAME], which is v_wf where m_wf is in a unit of volume. */
int whr_rig_find_channel(const struct whr_rig *rig, const char *name);
/* The internal source that was added under this name, even if a device bears it too; or -1. */
int whr_rig_own_source(const struct whr_rig *rig, const char *name);
/* As whr_rig_find, with an error that gives the nearest name. */
int whr_rig_lookup(const struct whr_rig *rig, const char *name, struct whr_error *error);
void *whr_rig_config(const struct whr_rig *rig, const struct whr_feature *feature); /* or NULL */
/* As whr_name_dimension, with the names that the rig's plant adds to the vocabulary. */
bool whr_rig_role(const struct whr_rig *rig, const char *name, enum whr_dimension *dimension);
const char *whr_signal_kind_name(enum whr_signal_kind kind);
/* Of one of a rig's signals. NULL if it has no sensor, or its readings are bare numbers. */
const char *whr_signal_raw_unit(const struct whr_signal *signal);

/* The `configure` of a feature that has no settings. */
void *whr_feature_always(struct whr_rig *rig);

/* For features. A signal's name that is taken, or a full rig, is a mistake and gives -1. */
int whr_rig_add_source(struct whr_rig *rig, const char *name, whr_time stale_after);
/* Takes the source's next slot. `source` is -1 for a computed signal. `label` is not copied. */
int whr_rig_add_signal(struct whr_rig *rig, int source, const char *name, const char *label,
                       enum whr_dimension dimension, enum whr_signal_kind kind);
/* The signal that a key names; a mistake, with the nearest name, if there is none. */
int whr_rig_signal_of(struct whr_rig *rig, struct whr_section *section, const char *key);

#endif
