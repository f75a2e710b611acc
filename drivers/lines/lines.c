/* Any instrument that gives its readings as a line of text, when asked or by itself. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/text.h"
#include "drivers/calibration.h"
#include "drivers/driver.h"
#include "drivers/line_reader.h"
#include "drivers/lines/fields.h"

#define SECOND_CHANCE (WHR_SECOND / 10) /* for a good line to follow a damaged one */
#define CR_PATIENCE (WHR_SECOND / 2)    /* before LF is sent after it */
#define MOST_WAITING 10000              /* lines; a babbling line must not hold its thread */
#define LINES_TO_RELEARN 10             /* in a row, with another number of fields */
#define QUOTE_SIZE 80

struct config {
    struct whr_place place;
    char command[128]; /* empty for a stream */
    bool ended;        /* the command has its own line end */
    char separator;
    const char *starts_with, *fault_marks;
    size_t field_count; /* 0 to learn it */
    whr_time timeout;
    struct column {
        size_t field;      /* from 0 */
        const char *label; /* finds the field in its place, unless it is "" */
        struct whr_unit unit;
        size_t fault_count;
        double fault_codes[8];
    } columns[WHR_MAX_SLOTS];
};

enum verdict {
    CHATTER, /* a banner, a heading or an echo */
    DAMAGED,
    DATA,
};

struct source {
    const struct whr_device *device;
    const struct config *config;
    struct whr_line_reader reader;
    bool answered;   /* since the port was opened */
    bool wants_lf;   /* it did not answer to CR alone */
    size_t expected; /* fields; 0 until that is known */
    size_t last_count, run;
    char text[WHR_LONGEST_LINE + 1]; /* what `fields` points into */
    struct whr_fields fields;
    char quote[QUOTE_SIZE];
};

static void read_command(struct whr_section *section, struct config *config)
{
    const char *text = whr_section_text(section, "command", "");
    if (strlen(text) >= sizeof config->command) {
        whr_section_report(section, "command", "the command is too long; use up to %zu characters",
                           sizeof config->command - 1);
        return;
    }
    static const char letters[] = "rnte\\", meanings[] = "\r\n\t\033\\";
    for (char *to = config->command; *text; text++, to++) {
        const char *letter = *text == '\\' && text[1] ? strchr(letters, text[1]) : NULL;
        *to = *(letter ? &meanings[letter - letters] : text);
        text += letter != NULL;
        config->ended = *to == '\r' || *to == '\n';
    }
}

static void configure(struct whr_device *device)
{
    struct whr_section *section = device->section;
    struct config *config = device->config = whr_alloc(1, sizeof *config);
    config->place.serial = (struct whr_serial){NULL, 9600, 8, WHR_PARITY_NONE, 1};
    whr_place_configure(section, &config->place);
    read_command(section, config);
    config->separator = "\0,;\t |"[whr_section_choice(section, "separator",
                                                      "auto|comma|semicolon|tab|space|bar", 0)];
    config->starts_with = whr_section_text(section, "starts_with", "");
    config->fault_marks = whr_section_text(section, "fault_marks", "");
    config->field_count = whr_section_integer(section, "fields", 1, WHR_MAX_FIELDS, 0);
    config->timeout = whr_device_timeout(
        device, *config->command ? 2 : fmin(5 + 2 * whr_seconds(device->period), 30));
    char port[200];
    whr_place_describe(&config->place, port, sizeof port);
    snprintf(device->address, sizeof device->address, "%s, %s", port,
             *config->command ? "polled" : "streamed");
    if (config->place.is_serial)
        snprintf(device->bus, sizeof device->bus, "%s", config->place.serial.path);
}

static bool add_input(struct whr_device *device, struct whr_section *channel,
                      struct whr_input *input)
{
    (void)input;
    struct config *config = device->config;
    struct column *column = &config->columns[device->slot_count];
    const char *label = whr_section_text(channel, "label_in_line", "");
    if (*label && whr_section_has(channel, "field"))
        whr_section_report(channel, "field", "give 'field' or 'label_in_line', not both");
    if (!*label && !whr_section_require(channel, "field",
                                        "give its place in the line, counted from 1, or the "
                                        "'label_in_line' that stands before it"))
        return false;
    long last = config->field_count ? (long)config->field_count : WHR_MAX_FIELDS;
    *column = (struct column){whr_section_integer(channel, "field", 1, last, 1) - 1, label};
    whr_unit_identify(whr_section_peek(channel, "unit"), &column->unit, NULL);
    if (whr_section_has(channel, "fault_codes"))
        column->fault_count = whr_read_numbers(channel, "fault_codes", column->fault_codes,
                                               WHR_COUNT(column->fault_codes));
    return true;
}

static void *create(const struct whr_device *device, void *neighbour)
{
    (void)neighbour;
    struct source *source = whr_alloc(1, sizeof *source);
    source->device = device;
    source->config = device->config;
    source->reader.transport.place = &source->config->place;
    return source;
}

static void destroy(void *state)
{
    struct source *source = state;
    whr_transport_close(&source->reader.transport);
    free(source);
}

/* A port stays open through a silence, since opening it restarts an Arduino. */
static bool connect_source(void *state, whr_time patience, struct whr_error *error)
{
    (void)patience;
    struct source *source = state;
    whr_transport_close_if_moved(&source->reader.transport);
    if (!source->reader.transport.is_open) {
        source->answered = false;
        source->expected = source->config->field_count; /* it may have a new program */
        source->run = 0;
    }
    return whr_line_reader_open(&source->reader, source->config->timeout, error);
}

/* NULL if the line lacks it. */
static const char *text_of(const struct whr_fields *fields, const struct column *column)
{
    return *column->label                  ? whr_fields_find(fields, column->label)
           : column->field < fields->count ? fields->texts[column->field]
                                           : NULL;
}

/* With none of its own channels' fields a number, as in a banner, a line is not data. */
static bool has_number(const struct source *source)
{
    const struct whr_fields *fields = &source->fields;
    double value;
    bool too_short = true, any = false;
    for (size_t slot = 0; slot < source->device->slot_count; slot++) {
        const char *text = text_of(fields, &source->config->columns[slot]);
        too_short = too_short && !text;
        any = any || (text && whr_field_number(text, &value));
    }
    bool usual = too_short || fields->count == source->expected;
    for (size_t i = 0; usual && !any && i < fields->count; i++)
        any = whr_field_number(fields->texts[i], &value);
    return any;
}

/* A field that is lost or doubled shifts the rest, so all lines must have as many. */
static enum verdict judge_line(struct source *source)
{
    const struct config *config = source->config;
    const struct whr_line_reader *reader = &source->reader;
    whr_line_quote(reader, source->quote, sizeof source->quote);
    size_t asked = strcspn(config->command, "\r\n");
    if (strncmp(reader->line, config->starts_with, strlen(config->starts_with)) != 0 ||
        (reader->length == asked && strncmp(reader->line, config->command, asked) == 0))
        return CHATTER;
    memcpy(source->text, reader->line, reader->length + 1);
    whr_fields_split(source->text, config->separator, &source->fields);
    if (!has_number(source))
        return CHATTER;
    if (reader->too_long || strlen(reader->line) != reader->length)
        return DAMAGED;
    size_t count = source->fields.count;
    source->run = count == source->last_count ? source->run + 1 : 1;
    source->last_count = count;
    size_t enough = source->expected ? LINES_TO_RELEARN : *config->command ? 1 : 2;
    if (!config->field_count && source->run >= enough &&
        (!source->expected || count > source->expected))
        source->expected = count;
    return count == source->expected ? DATA : source->expected ? DAMAGED : CHATTER;
}

/* Nobody knows when the lines that are waiting were sent, so none of them is a reading. */
static bool pass_over_waiting(struct source *source, struct whr_error *error)
{
    enum whr_line_outcome outcome = WHR_LINE_READ;
    for (int count = 0; count < MOST_WAITING && outcome == WHR_LINE_READ; count++)
        if ((outcome = whr_line_next(&source->reader, 0, error)) == WHR_LINE_READ &&
            !source->expected)
            judge_line(source);
    *source->quote = '\0';
    return outcome != WHR_LINE_LOST;
}

/* False if the link is lost. CHATTER if nothing better came by `deadline`. */
static bool await_line(struct source *source, whr_time deadline, enum verdict *best,
                       struct whr_error *error)
{
    *best = CHATTER;
    do {
        enum whr_line_outcome outcome = whr_line_next(&source->reader, deadline, error);
        if (outcome != WHR_LINE_READ)
            return outcome == WHR_LINE_NONE;
        enum verdict verdict = judge_line(source);
        if (verdict == DAMAGED && *best == CHATTER)
            deadline = whr_real_now() + SECOND_CHANCE;
        *best = verdict > *best ? verdict : *best;
    } while (*best != DATA && whr_real_now() < deadline);
    return true;
}

static bool send_text(struct source *source, const char *text, const char *end,
                      struct whr_error *error)
{
    char line[sizeof source->config->command + 2];
    snprintf(line, sizeof line, "%s%s", text, end);
    return whr_transport_send(&source->reader.transport, line, strlen(line), 0, error);
}

/* An Alicat wants CR alone, and most sketches wait for LF. So at first, CR is given a moment. */
static bool ask(struct source *source, enum verdict *verdict, struct whr_error *error)
{
    const struct config *config = source->config;
    const char *end = config->ended ? "" : source->wants_lf ? "\r\n" : "\r";
    if (!pass_over_waiting(source, error) ||
        (*config->command && !send_text(source, config->command, end, error)))
        return false;
    if (!*config->command || config->ended || source->answered)
        return await_line(source, whr_real_now() + config->timeout, verdict, error);
    if (!source->wants_lf) {
        if (!await_line(source, whr_real_now() + CR_PATIENCE, verdict, error))
            return false;
        if (*verdict != CHATTER)
            return true;
        if (!send_text(source, "", "\n", error))
            return false;
    }
    bool connected = await_line(source, whr_real_now() + config->timeout, verdict, error);
    source->wants_lf = connected && *verdict != CHATTER;
    return connected;
}

static bool explain_silence(struct source *source, struct whr_error *error)
{
    const struct config *config = source->config;
    double seconds = whr_seconds(config->timeout);
    const char *remedy = "check 'field', 'separator', 'starts_with' and the baud";
    if (!*source->quote && source->reader.length > 0) {
        whr_line_quote(&source->reader, source->quote, sizeof source->quote);
        remedy = "check the baud, and that its lines are ended";
    }
    if (*source->quote)
        whr_error_set(error, "no_reply", "no readings came in %g s, only \"%s\"; %s", seconds,
                      source->quote, remedy);
    else
        whr_error_set(error, "no_reply", "nothing came in %g s; check its power and cable, and %s",
                      seconds,
                      *config->command ? "'command' and the baud"
                                       : "give a 'command' if it must be asked, or a longer "
                                         "'timeout' if it is slow");
    whr_line_abandon(&source->reader);
    if (!config->place.is_serial) /* a connection to one that lost its power never ends by itself */
        whr_transport_close(&source->reader.transport);
    return false;
}

/* The mark that spoils this column, or NULL. Only a pressure or a temperature can escape one. */
static const char *mark_on(const struct source *source, const struct column *column)
{
    const struct whr_fields *fields = &source->fields;
    for (size_t i = 0; i < fields->count_with_marks && *source->config->fault_marks; i++)
        if (whr_word_index(source->config->fault_marks, fields->texts[i]) >= 0)
            return fields->texts[i];
    unsigned own = column->unit.dimension == WHR_PRESSURE      ? WHR_PRESSURE_OVER
                   : column->unit.dimension == WHR_TEMPERATURE ? WHR_TEMPERATURE_OVER
                                                               : WHR_FLOW_OVER;
    return fields->over_range & own ? fields->mark : NULL;
}

static bool is_own_unit(const char *text, const struct column *column)
{
    struct whr_unit unit;
    return !*text || (whr_unit_parse(text, column->unit.dimension, &unit, NULL) &&
                      unit.scale == column->unit.scale && unit.offset == column->unit.offset);
}

static bool read_field(const struct source *source, const struct column *column, double *value,
                       struct whr_error *error)
{
    const struct whr_fields *fields = &source->fields;
    const char *text = text_of(fields, column);
    if (!text && *column->label)
        return whr_fail(error, "no_field", "it has no '%.40s'; check 'label_in_line'",
                        column->label);
    if (!text)
        return whr_fail(error, "no_field", "it has only %zu fields; check 'field' and 'separator'",
                        fields->count);
    const char *mark = mark_on(source, column);
    if (mark)
        return whr_fail(error, "flagged", "%.20s marks it as over range or failed", mark);
    const char *rest = whr_field_number(text, value);
    char which[48];
    snprintf(which, sizeof which, "field %zu", column->field + 1);
    if (*column->label)
        whr_text_copy(which, sizeof which, column->label);
    if (!rest || !isfinite(*value))
        return whr_fail(error, "flagged", "%s is not a number; check its sensor, or 'field'",
                        which);
    if (!is_own_unit(rest, column))
        return whr_fail(error, "flagged",
                        "%s has more than a number; if that is a unit, make it the "
                        "channel's 'unit'",
                        which);
    for (size_t i = 0; i < column->fault_count; i++)
        if (*value == column->fault_codes[i])
            return whr_fail(error, "flagged", "%g is among its 'fault_codes'", *value);
    return true;
}

static bool poll_source(void *state, struct whr_poll *poll, struct whr_error *error)
{
    struct source *source = state;
    const struct config *config = source->config;
    enum verdict verdict = CHATTER;
    bool connected = ask(source, &verdict, error);
    /* Many close a connection that is idle, and a board that is starting misses its command. */
    bool again = connected ? verdict == CHATTER && !source->answered && *config->command
                           : !config->place.is_serial;
    if (again)
        connected = whr_line_reader_open(&source->reader, config->timeout, error) &&
                    ask(source, &verdict, error);
    source->answered = verdict != CHATTER;
    if (!connected || verdict == CHATTER)
        return connected && explain_silence(source, error);
    if (!*config->command || again)
        poll->time = whr_now();
    for (size_t slot = 0; slot < source->device->slot_count; slot++) {
        double value;
        if (verdict == DAMAGED)
            whr_poll_fault(poll, slot,
                           "\"%s\" is damaged, or has not the usual %zu fields; check the cable, "
                           "or give 'fields' or 'starts_with'",
                           source->quote, source->expected);
        else if (read_field(source, &config->columns[slot], &value, error))
            whr_poll_set(poll, slot, value);
        else
            whr_poll_fault(poll, slot, "\"%s\": %s", source->quote, error->message);
    }
    return true;
}

const struct whr_driver whr_driver_lines = {
    .name = "lines",
    .default_rate = 2,
    .configure = configure,
    .add_input = add_input,
    .create = create,
    .destroy = destroy,
    .connect = connect_source,
    .poll = poll_source,
};
