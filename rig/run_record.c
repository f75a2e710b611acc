#include "rig/run_record.h"

#include "common/memory.h"

struct whr_run *whr_run_of_rig(const struct whr_rig *rig)
{
    struct {
        struct whr_run run;
        const char *sources[WHR_MAX_SOURCES];
        struct whr_stored_signal signals[WHR_MAX_SIGNALS];
    } *block = whr_alloc(1, sizeof *block);
    for (size_t i = 0; i < rig->source_count; i++)
        block->sources[i] = rig->sources[i].name;
    for (size_t i = 0; i < rig->signal_count; i++) {
        const struct whr_signal *signal = &rig->signals[i];
        block->signals[i] = (struct whr_stored_signal){.label = signal->label,
                                                       .dimension = signal->dimension,
                                                       .kind = whr_signal_kind_name(signal->kind),
                                                       .source = signal->source,
                                                       .slot = signal->slot};
        if (signal->sensor || signal->fast)
            block->signals[i].raw_unit = whr_signal_raw_unit(signal);
        else if (signal->source >= 0)
            block->signals[i].raw_unit = whr_dimension_symbol(signal->dimension);
        whr_name_canonical(signal->name, block->signals[i].name);
    }
    block->run = (struct whr_run){.simulated = rig->simulated,
                                  .name = rig->name,
                                  .rig = whr_settings_text(rig->settings),
                                  .software = WHR_SOFTWARE,
                                  .period = rig->period,
                                  .source_count = rig->source_count,
                                  .sources = block->sources,
                                  .signal_count = rig->signal_count,
                                  .signals = block->signals};
    return &block->run;
}
