openapi: 3.1.0
info:
  title: whrd
  version: "1"
  description: |
    The HTTP API of whrd; api.md explains its security and limits. Replies are in SI, with the
    unit as a suffix of the key or in `unit`, and null for what is unknown. Times are UTC seconds
    since 1970. Requests give quantities as text with a unit. Later versions may add keys.
    A change that comes after its header Whr-Deadline, or has waited 5 s, is refused as `too_old`.
    Beside these routes, whrd serves files that never need a token: the dashboard at /, the manual
    as /docs/manual.html, this description as /docs/openapi.yaml, and /examples/NAME.
servers:
  - url: http://127.0.0.1:8470
security: [{}, {token: []}]

paths:
  /healthz:
    get:
      summary: Whether frames are being made; 503 if not. Never needs a token
      security: []
      responses:
        "200":
          description: Sampling
          content:
            application/json:
              schema: {type: object, required: [status], properties: {status: {const: ok}}}
        default: &refusal {$ref: "#/components/responses/Refusal"}
  /metrics:
    get:
      summary: The status for Prometheus
      responses:
        "200": {description: Text format 0.0.4, content: {text/plain: {}}}
        default: *refusal
  /api/v1:
    get:
      summary: The version and the routes
      responses:
        "200":
          description: The index
          content:
            application/json:
              schema:
                type: object
                required: [software, routes]
                properties:
                  software: &text {type: string}
                  routes:
                    type: array
                    items:
                      type: object
                      required: [method, path]
                      properties: {method: *text, path: *text}
        default: *refusal
  /api/v1/session:
    get:
      summary: What the caller may do. Never needs a token
      description: Where there is a read token, this gives a browser a cookie that allows reading.
      parameters:
        - {name: end, in: query, schema: *text, description: Removes the cookie}
      responses:
        "200":
          description: The caller's rights
          content:
            application/json:
              schema:
                type: object
                required: [may_read, may_change, has_token]
                properties: {may_read: &flag {type: boolean}, may_change: *flag, has_token: *flag}
        default: *refusal
  /api/v1/status:
    get:
      summary: The latest frame, and the state of every part
      responses:
        "200":
          description: The status
          content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}
        default: *refusal
  /api/v1/events:
    get:
      summary: The status as server-sent events, after each frame and at least once a second
      responses:
        "200":
          description: Unnamed events, each with a status as its data
          content: {text/event-stream: {schema: {$ref: "#/components/schemas/Status"}}}
        default: *refusal
  /api/v1/rig:
    get:
      summary: The rig's signals. Ask again when the status's `run` changes
      responses:
        "200":
          description: The rig
          content: {application/json: {schema: {$ref: "#/components/schemas/Rig"}}}
        default: *refusal
  /api/v1/rig/file:
    get:
      summary: The rig file
      responses:
        "200": &rig_file
          description: The file as it stands; where it may not be edited, the text in force
          content:
            application/json:
              schema:
                type: object
                required: [text, version, editable]
                properties:
                  text: {type: string}
                  version: {type: string}
                  editable: {type: boolean}
                  path: {type: [string, "null"]}
                  applied: {type: boolean, description: False if it was edited by hand and not reloaded}
                  previous: {type: [string, "null"], description: PUT this to undo the last change}
                  outputs: &words {type: array, items: {type: string}}
        default: *refusal
    put:
      summary: Checks, applies and saves a text. 403 without edit_rig or beyond its limits; 409 if stale or busy
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [text, version]
              properties: {text: {type: string}, version: {type: string}}
      responses:
        "200": *rig_file
        default: *refusal
  /api/v1/rig/draft:
    post:
      summary: Makes edits to a text and describes the result. Nothing is applied
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [text]
              properties:
                text: {type: string}
                form: {type: string, description: The heading of the section whose keys are wanted}
                edits:
                  type: array
                  items:
                    type: object
                    required: [section]
                    properties:
                      section: {type: string, example: channel.afr}
                      key: {type: string}
                      value: {type: [string, "null"], description: null takes the key out}
                      rename: {type: string}
                      remove: {type: boolean}
      responses:
        "200":
          description: The draft; `changes` and `outputs` are against the rig in force
          content:
            application/json:
              schema:
                type: object
                properties:
                  text: {type: string}
                  mistakes: &remarks
                    type: array
                    items:
                      type: object
                      properties: {line: {type: [integer, "null"]}, message: {type: string}}
                  warnings: *remarks
                  sections:
                    type: array
                    items:
                      type: object
                      properties:
                        heading: {type: string}
                        kind: {type: string}
                        name: {type: string}
                        line: {type: integer}
                        driver: {type: string}
                        values: {type: object, additionalProperties: {type: string}}
                        finders: *words
                        keys:
                          type: array
                          items:
                            type: object
                            properties:
                              name: {type: string}
                              type: {enum: [text, flag, choice, integer, quantity]}
                              dimension: {type: [string, "null"]}
                              min: {type: [string, "null"]}
                              max: {type: [string, "null"]}
                              default: {type: [string, "null"]}
                              choices: *words
                              examples: *words
                              drivers: *words
                              required: {type: boolean}
                              usual: {type: boolean}
                              names: {enum: [address, port, file, locked, null]}
                              help: {type: [string, "null"]}
                  kinds:
                    type: array
                    items:
                      type: object
                      properties:
                        kind: {type: string}
                        named: {type: boolean}
                        locked: {type: boolean}
                        help: {type: [string, "null"]}
                  checklist:
                    type: array
                    items:
                      type: object
                      properties:
                        topic: {type: string}
                        done: {type: boolean}
                        message: {type: string}
                        sections: *words
                  point:
                    description: The inputs of a planned point
                    type: array
                    items:
                      type: object
                      properties:
                        name: {type: string}
                        unit: {type: string}
                        dimension: {type: string}
                        main: {type: boolean}
                  changes: *words
                  outputs: *words
        default: *refusal
  /api/v1/rig/preview:
    post:
      summary: The balance and its uncertainty that a text's sensors would give at a planned point
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [text]
              properties:
                text: {type: string}
                point: {type: object, additionalProperties: {type: string}, example: {m_wf: 5 g/s}}
      responses:
        "200":
          description: As `balance` in the status
          content: {application/json: {schema: {type: object}}}
        default: *refusal
  /api/v1/rig/find:
    post:
      summary: Reads from one of a text's devices, to help in describing it. It writes no output
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [text, device, finder]
              properties:
                text: {type: string}
                device: {type: string}
                finder: {enum: [identify, registers, protocols]}
                table: {enum: [input, holding, discrete, coil], default: input}
                first: {type: integer, default: 0}
                count: {type: integer, default: 8, maximum: 32}
      responses:
        "200":
          description: What was found
          content:
            application/json:
              schema:
                type: object
                required: [message]
                properties:
                  message: {type: string}
                  offers:
                    type: array
                    items:
                      type: object
                      properties: {message: {type: string}, values: {type: object}}
                  registers:
                    type: array
                    items:
                      type: object
                      properties:
                        register: {type: string}
                        word: {type: [integer, "null"]}
                        readings:
                          type: array
                          items:
                            type: object
                            properties:
                              format: {type: string}
                              byte_order: {type: string}
                              value: {type: [number, "null"]}
        default: *refusal
  /api/v1/rig/ports:
    get:
      summary: This computer's serial ports
      responses:
        "200":
          description: Their names
          content: {application/json: {schema: {type: object, properties: {ports: *words}}}}
        default: *refusal
  /api/v1/values:
    put:
      summary: Sets typed-in and pushed values; null makes one unknown
      requestBody:
        content:
          application/json:
            schema: &values {type: object, additionalProperties: {type: [string, number, "null"]}}
            example: {afr: "26", m_ex: 6.4 g/s}
      responses:
        "200":
          description: How many were set
          content:
            application/json:
              schema: {type: object, required: [set], properties: {set: &count {type: integer}}}
        default: *refusal

  /api/v1/calibration/zero:
    post:
      summary: Offsets the pressure channels so that they read a barometer's value
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                pressure: &quantity {type: string, description: A number with its unit}
                channels: &names {type: array, items: *text}
                force: &force {type: boolean, description: Accept a doubtful offset}
      responses: &trims
        "200":
          description: The offsets now in force
          content:
            application/json:
              schema:
                type: object
                required: [trims]
                properties:
                  trims:
                    type: array
                    items:
                      type: object
                      required: [name, unit, offset]
                      properties:
                        name: *text
                        unit: *text
                        reading: &maybe {type: [number, "null"]}
                        offset: &number {type: number}
                  advice: {type: string, description: What the rig file lacks for a match to count}
        default: *refusal
  /api/v1/calibration/match:
    post:
      summary: Offsets temperature channels so that they agree, with each other or a true value
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties: {channels: *names, temperature: *quantity, force: *force}
      responses: *trims
  /api/v1/calibration/clear:
    post:
      summary: Removes the offsets of some channels, or of all
      requestBody:
        content: {application/json: {schema: {type: object, properties: {channels: *names}}}}
      responses: *trims

  /api/v1/pump:
    get:
      summary: The pump; 404 if the rig has none
      responses: &pump
        "200":
          description: The pump
          content: {application/json: {schema: {$ref: "#/components/schemas/Pump"}}}
        default: *refusal
    put:
      summary: Sets a flow, a closed-loop target, or the unattended mode
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                mode: &mode {enum: [unattended, manual, flow, temperature]}
                flow: *quantity
                m_wf: *quantity
                t_wf_out: *quantity
            example: {flow: 20 L/h}
      responses: *pump
  /api/v1/alarms:
    get:
      summary: Every alarm, in force or not
      responses: &alarms
        "200":
          description: The alarms
          content:
            application/json:
              schema: &alarm_list {type: array, items: {$ref: "#/components/schemas/Alarm"}}
        default: *refusal
  /api/v1/alarms/acknowledge:
    post:
      summary: Acknowledges every alarm in force, or those named
      requestBody:
        content:
          application/json:
            schema: {type: object, properties: {names: &alarm_names {type: array, items: *text}}}
      responses: *alarms
  /api/v1/alarms/shelve:
    post:
      summary: Stops the sound and banner of the named alarms for a time. They act as before
      requestBody: &shelving
        content:
          application/json:
            schema:
              type: object
              properties:
                names: *alarm_names
                duration: {type: string, description: "15 min by default, up to 8 h; 0 s ends it"}
      responses: *alarms
  /api/v1/alarms/{name}/acknowledge:
    parameters: [&name {name: name, in: path, required: true, schema: *text}]
    post: {summary: Acknowledges one alarm, responses: *alarms}
  /api/v1/alarms/{name}/shelve:
    parameters: [*name]
    post: {summary: Shelves one alarm, requestBody: *shelving, responses: *alarms}

  /api/v1/plan:
    get:
      summary: The test plan with its points; its state is `none` if there has been none
      responses: &plan_replies
        "200": &plan
          description: The plan
          content: {application/json: {schema: {$ref: "#/components/schemas/Plan"}}}
        default: *refusal
    post:
      summary: Starts a plan, from a table or from points
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                name: *text
                operator: *text
                factors: &factors
                  type: object
                  description: Laid over those already there; null or "" removes one
                  additionalProperties: {type: [string, number, "null"]}
                table: {type: string, description: The text of a plan's table}
                points:
                  type: array
                  items:
                    type: object
                    properties:
                      {name: *text, note: *text, factors: *factors,
                       speed: *quantity, torque: *quantity,
                       pump: *quantity, m_wf: *quantity, t_wf_out: *quantity,
                       duration: *quantity, settle: *quantity, timeout: *quantity}
                duration: *quantity
                settle: *quantity
                timeout: *quantity
                prompt_timeout: *quantity
                on_timeout: {enum: [skip, record, stop]}
                from: {type: integer, description: "The point to begin at, from 1"}
                ask: {type: boolean, description: "In the demo, prompt the operator"}
      responses: {"201": *plan, default: *refusal}
  /api/v1/plan/table:
    post:
      summary: Turns a table into points, and starts nothing
      requestBody:
        content: {application/json: {schema: {type: object, properties: {table: *text}}}}
      responses:
        "200":
          description: The points, as a plan takes them
          content:
            application/json:
              schema: {type: object, properties: {points: {type: array, items: {type: object}}}}
        default: *refusal
  /api/v1/plan/{action}:
    parameters:
      - name: action
        in: path
        required: true
        schema: {enum: [confirm, pause, resume, skip, stop, redo]}
    post:
      summary: Answers a prompt, or steers the plan
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                point: {type: integer, description: Refuse unless the plan is at this point}
                number: {type: integer, description: The point to redo; by default the current one}
                values: *values
      responses: *plan_replies

  /api/v1/trials:
    get:
      summary: All trials, in order of id
      parameters:
        - name: summary
          in: query
          schema: {enum: [0, brief]}
          description: 0 leaves out the summaries, and brief their channels, budget and causes
        - {name: after, in: query, schema: {type: integer}, description: Only greater ids}
        - {name: limit, in: query, schema: {type: integer}, description: Only the first so many}
        - {name: last, in: query, schema: {type: integer}, description: Only the last so many}
        - &chosen {name: trials, in: query, schema: *text, description: "1,2,5-7, last or all"}
        - &where {name: where, in: query, schema: *text, description: "exchanger=finned,day!=2"}
        - &tag {name: tag, in: query, schema: *text, description: "Tags, a line each"}
      responses:
        "200":
          description: The trials
          content:
            application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Trial"}}}
        default: *refusal
    post:
      summary: Starts a trial, or arms one to start when steady
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                name: *text
                operator: &maybe_text {type: [string, "null"]}
                tags: *names
                factors: *factors
                when: {enum: [now, steady]}
                duration: *quantity
            example: {name: Half load, when: steady, duration: 10 min}
      responses: &trial_made
        "201": &trial
          description: The trial
          content: {application/json: {schema: {$ref: "#/components/schemas/Trial"}}}
        default: *refusal
  /api/v1/trials/mark:
    post:
      summary: Makes a trial of a span that has been logged
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [from, to]
              properties:
                from: &moment {type: [number, string], description: UTC seconds or ISO 8601}
                to: *moment
                run: *count
                name: *text
                operator: *maybe_text
                tags: *names
                factors: *factors
      responses: *trial_made
  /api/v1/trials/{id}:
    parameters: [&id {name: id, in: path, required: true, schema: *count}]
    get:
      summary: One trial, with its summary so far if it is recording
      parameters:
        - name: results
          in: query
          schema: {const: 1}
          description: Adds the rig text and every result that it has had
      responses: &trial_replies {"200": *trial, default: *refusal}
    patch:
      summary: Changes a trial's name, operator, tags or factors
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties: {name: *text, operator: *maybe_text, tags: *names, factors: *factors}
      responses: *trial_replies
  /api/v1/trials/{id}/exclude:
    parameters: [*id]
    post:
      summary: Leaves a trial out of exports, plots and fits, and keeps its data
      requestBody: &reason
        content: {application/json: {schema: {type: object, properties: {reason: *text}}}}
      responses: *trial_replies
  /api/v1/trials/{id}/include:
    parameters: [*id]
    post: {summary: Brings an excluded trial back, requestBody: *reason, responses: *trial_replies}
  /api/v1/trials/{id}/stop:
    parameters: [*id]
    post: {summary: "Stops a trial, or cancels an armed one", responses: *trial_replies}
  /api/v1/trials/{id}/notes:
    parameters: [*id]
    post:
      summary: Adds a note to a trial
      requestBody: &note
        content:
          application/json: {schema: {type: object, required: [text], properties: {text: *text}}}
      responses: *trial_made
  /api/v1/notes:
    post:
      summary: Adds a note to the log, and to the trial that is running
      requestBody: *note
      responses:
        "201":
          description: The trial that took it
          content:
            application/json:
              schema:
                type: object
                required: [trial]
                properties: {trial: &maybe_count {type: [integer, "null"]}}
        default: *refusal
  /api/v1/trials/{id}/reanalyse:
    parameters: [*id]
    post:
      summary: Computes a trial again from its raw readings, keeping the earlier result
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                rig: {type: string, description: A corrected rig file}
                set: {type: object, description: Corrections to the stored rig file}
                swap: {type: array, description: "Two channels' names, or a list of such pairs"}
                from: *moment
                to: *moment
                dry_run: *flag
      responses:
        "200":
          description: What changed
          content:
            application/json:
              schema:
                type: object
                required: [id, saved, changes, summary]
                properties:
                  id: *count
                  name: *text
                  simulated: *flag
                  saved: *flag
                  edits: {type: array, items: *text, description: "Each key of the rig file, old -> new"}
                  warnings: {type: array, items: {$ref: "#/components/schemas/Message"}}
                  changes:
                    type: array
                    items:
                      type: object
                      required: [key, before, after]
                      properties: {key: *text, before: *maybe, after: *maybe}
                  summary: {$ref: "#/components/schemas/Summary"}
        default: *refusal

  /api/v1/history:
    get:
      summary: The minimum, mean and maximum of signals in buckets of time
      description: >
        By default all signals over the last 10 minutes. Only buckets that hold frames are listed,
        and an entry of nulls stands where logging broke.
      parameters:
        - &signals {name: names, in: query, schema: *text, description: Parted by commas}
        - &from
          name: from
          in: query
          schema: *text
          description: UTC seconds, ISO 8601, or negative seconds from now
        - &to {name: to, in: query, schema: *text}
        - {name: points, in: query, schema: {type: integer, default: 1000, maximum: 10000}}
        - name: fast
          in: query
          schema: {type: integer, enum: [0, 1]}
          description: With 1, one fast channel's single samples in place of frames, for up to 120 s
        - &run {name: run, in: query, schema: *count}
        - &one_trial {name: trial, in: query, schema: *count}
      responses:
        "200":
          description: The buckets
          content:
            application/json:
              schema:
                type: object
                required: [from, to, bucket_s, simulated, runs, time, series]
                properties:
                  from: *number
                  to: *number
                  bucket_s: *number
                  simulated: *flag
                  runs: &counts {type: array, items: *count}
                  time: {type: array, items: *number}
                  series:
                    type: object
                    additionalProperties:
                      type: object
                      required: [unit, min, mean, max]
                      properties:
                        unit: *text
                        fast: *flag
                        min: &column {type: array, items: *maybe}
                        mean: *column
                        max: *column
        default: *refusal
  /api/v1/span:
    get:
      summary: The summary that a trial of this span would have; nothing is stored
      description: By default the last 10 minutes. It is cut to one run, and lasts 8 h at most.
      parameters: [*from, *to]
      responses:
        "200":
          description: The span
          content:
            application/json:
              schema:
                type: object
                required: [run, start, end, summary]
                properties:
                  {run: *count, start: *number, end: *number,
                   summary: {$ref: "#/components/schemas/Summary"}}
        default: *refusal
  /api/v1/log:
    get:
      summary: The newest events and gaps, oldest first
      parameters:
        - *from
        - *to
        - *run
        - *one_trial
        - {name: kind, in: query, schema: *text, description: "Such as alarm, note or operator"}
        - {name: limit, in: query, schema: {type: integer, default: 1000}}
      responses:
        "200":
          description: The log
          content:
            application/json:
              schema:
                type: object
                required: [events, gaps, truncated]
                properties:
                  events:
                    type: array
                    items:
                      type: object
                      required: [id, time, level, kind, message, trial, run]
                      properties:
                        id: *count
                        time: *number
                        level: {enum: [error, warning, info, debug]}
                        kind: *text
                        message: *text
                        trial: *maybe_count
                        run: *maybe_count
                  gaps:
                    type: array
                    items:
                      type: object
                      required: [from, to, source, reason]
                      properties:
                        {from: *number, to: *number, source: *maybe_text, reason: *text,
                         run: *maybe_count}
                  truncated: *flag
        default: *refusal
  /api/v1/trials/{id}/export:
    parameters: [*id]
    get:
      summary: Downloads one trial
      parameters:
        - &format {name: format, in: query, schema: {enum: [csv, json, xlsx, mat, html, tex]}}
        - &data {name: data, in: query, schema: {enum: [summary, samples, raw]}}
        - &decimal {name: decimal, in: query, schema: {enum: [point, comma]}}
        - *signals
      responses: &download
        "200":
          description: A streamed file. If it cannot be finished, the connection is broken
          headers:
            Whr-Left-Out:
              description: The excluded trials that an export left out, if any, as in 3,7
              schema: {type: string}
          content: {"*/*": {}}
        default: *refusal
  /api/v1/export:
    get:
      summary: Downloads several trials, or a span of time
      parameters:
        - *chosen
        - *where
        - *tag
        - *from
        - *to
        - *format
        - *data
        - *decimal
        - *signals
      responses: *download
  /api/v1/campaign/names:
    get:
      summary: The variables and factors of the chosen trials
      parameters: [*chosen, *where, *tag]
      responses: &answer
        "200":
          description: The answer, or with `format` its figure
          content: {application/json: {schema: {$ref: "#/components/schemas/Answer"}}}
        default: *refusal
  /api/v1/campaign/compare:
    get:
      summary: Differences between groups of trials, repeatability and drift
      parameters:
        - *chosen
        - *where
        - *tag
        - &units {name: units, in: query, schema: *text, description: "Of sentences and axes"}
        - {name: of, in: query, required: true, schema: *text, description: The result}
        - &by {name: by, in: query, schema: *text, description: A factor}
        - {name: against, in: query, schema: *text, description: The reference group}
        - {name: match, in: query, schema: *text, description: "The conditions, or none"}
        - {name: within, in: query, schema: *text, description: By default 5 %}
        - {name: changed, in: query, schema: *text, description: "Sensors that differ, or all"}
      responses: *answer
  /api/v1/campaign/wilson:
    get:
      summary: A Wilson fit, with NTU, the pressure drop and, given geometry, Nu
      parameters:
        - *chosen
        - *where
        - *tag
        - *units
        - &drawn {name: format, in: query, schema: {enum: [json, svg, pdf, csv]}}
        - {name: vary, in: query, required: true, schema: *text, description: The flow}
        - {name: of, in: query, schema: *text, description: The UA}
        - {name: exponent, in: query, schema: *text}
        - {name: diameter, in: query, schema: *quantity}
        - {name: length, in: query, schema: *quantity}
        - {name: tubes, in: query, schema: *count}
        - {name: area, in: query, schema: *quantity}
        - {name: flow_area, in: query, schema: *quantity}
        - {name: pr_exponent, in: query, schema: *number}
      responses: *answer
  /api/v1/campaign/plot:
    get:
      summary: One variable against another, with error bars and fitted curves
      parameters:
        - *chosen
        - *where
        - *tag
        - *units
        - *drawn
        - *by
        - {name: x, in: query, required: true, schema: *text}
        - {name: "y", in: query, required: true, schema: *text}
        - {name: fit, in: query, schema: {enum: [auto, none, line, quadratic, power, wilson]}}
        - {name: log, in: query, schema: {enum: [x, "y", xy]}}
      responses: *answer
  /api/v1/imports:
    post:
      summary: Merges the staging file that `whr import` has left beside the database
      requestBody:
        content:
          application/json:
            schema: {type: object, required: [staging], properties: {staging: *text}}
      responses:
        "200":
          description: What was added
          content:
            application/json:
              schema:
                type: object
                required: [runs, trials, skipped]
                properties: {runs: *counts, trials: *counts, skipped: {type: array}}
        default: *refusal

  /api/v1/uploads:
    post:
      summary: Opens an upload, which holds logged files until it is removed or whrd stops
      responses:
        "201":
          description: Its name, the most that all uploads may hold, and the largest piece
          content:
            application/json:
              schema:
                type: object
                required: [id, limit_B, piece_B]
                properties: {id: {type: string}, limit_B: {type: integer}, piece_B: {type: integer}}
        default: *refusal
  /api/v1/uploads/{id}:
    parameters: [&upload {name: id, in: path, required: true, schema: {type: string}}]
    delete:
      summary: Removes an upload's files
      responses:
        "200": {description: It is gone, content: {application/json: {schema: {type: object}}}}
        default: *refusal
  /api/v1/uploads/{id}/files/{name}:
    parameters: [*upload, {name: name, in: path, required: true, schema: {type: string}}]
    put:
      summary: One piece of a file, with which the file then ends. 409 if it would leave a hole
      parameters: [{name: offset, in: query, schema: {type: integer, default: 0}}]
      requestBody: {content: {application/octet-stream: {}}}
      responses:
        "200":
          description: The file's size so far
          content:
            application/json: {schema: {type: object, properties: {size_B: {type: integer}}}}
        default: *refusal
  /api/v1/uploads/{id}/inspect:
    parameters: [*upload]
    post:
      summary: How its files are read. 409 while another job runs
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [files]
              properties:
                files: &uploaded {type: array, items: {type: string}}
                options: &whr_options
                  type: object
                  description: Options of the whr command, each as text, a list of texts or true
                  example: {decimal: comma}
      responses:
        "200":
          description: For each file, what `whr inspect --json` gives
          content:
            application/json: {schema: {type: object, properties: {files: {type: array}}}}
        default: *refusal
  /api/v1/uploads/{id}/import:
    parameters: [*upload]
    post:
      summary: Imports its files, as `whr import` does. A client that leaves cancels it
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [files]
              properties:
                files: *uploaded
                options: *whr_options
                with_rig: {type: boolean, description: Use the rig in force as its --rig}
      responses:
        "200":
          description: What was added
          content:
            application/json:
              schema:
                type: object
                required: [runs, trials, skipped, warnings]
                properties:
                  runs: *counts
                  trials: *counts
                  skipped: {type: array}
                  warnings: {type: array, items: {type: string}}
        default: *refusal
  /api/v1/fit:
    post:
      summary: Fits the exchanger's model to stored trials, and changes nothing
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [trial]
              properties:
                trial: *counts
                fit: {type: string, example: "h_gas_multiplier,shell_loss"}
                set: {type: array, items: {type: string, example: core=none}}
      responses:
        "200":
          description: What `whr fit --json` gives
          content: {application/json: {schema: {type: object}}}
        default: *refusal
  /api/v1/job:
    get:
      summary: How far the present inspection, import or fit has come
      responses:
        "200":
          description: Its step, and the part of that step that is done
          content:
            application/json:
              schema:
                type: object
                required: [running, step, fraction]
                properties:
                  running: {type: boolean}
                  step: {type: [string, "null"]}
                  fraction: {type: [number, "null"]}
        default: *refusal
  /api/v1/database:
    get:
      summary: The file to which the daemon logs, by which `whr` finds it without --db
      responses:
        "200":
          description: Its path on the daemon's computer, and the daemon's process number there
          content:
            application/json:
              schema:
                type: object
                required: [path, process]
                properties: {path: *text, process: *count}
        default: *refusal

  /api/v1/backup:
    get:
      summary: A checked copy of the database. 503 if its disk has no room for the copy
      parameters:
        - {name: check, in: query, schema: {type: integer}, description: "Give only {size_B}"}
      responses: *download

  /api/v1/model/fields:
    get:
      summary: The live model's temperatures; 404 without [exchanger], 409 while it lacks inputs
      parameters:
        - {name: slice, in: query, schema: *count, description: "From 0; by default the middle"}
        - {name: z, in: query, schema: *quantity, description: The distance from the inlet instead}
      responses:
        "200":
          description: One cross-section, and the profiles along the core
          content:
            application/json:
              schema:
                type: object
                required: [time, core, nz, length_m, slice, z_m, t_min_K, t_max_K, section, axial]
                properties:
                  time: *number
                  core: *text
                  nz: *count
                  length_m: *number
                  slice: *count
                  z_m: *number
                  t_min_K: *number
                  t_max_K: *number
                  section: &series {$ref: "#/components/schemas/Series"}
                  axial: *series
        default: *refusal
  /api/v1/cycle:
    get:
      summary: What a Rankine cycle would make of the present heat; 404 without [cycle]
      responses:
        "200":
          description: The results of `whr model cycle`, and a T-s diagram
          content:
            application/json:
              schema:
                type: object
                required: [estimate, fluid, w_net_W, q_in_W, gain, pinch_K, warnings, diagram]
                properties:
                  estimate: {const: true}
                  fluid: *text
                  warnings: &warnings {type: array, items: {$ref: "#/components/schemas/Message"}}
                  diagram: *series
                additionalProperties: &scalar {type: [number, string, boolean, "null"]}
        default: *refusal
  /api/v1/saturation:
    get:
      summary: A working fluid's saturation curve, for a T-s diagram
      parameters:
        - {name: fluid, in: query, required: true, schema: {type: string}}
      responses:
        "200":
          description: Rows of t, p, s_liquid and s_vapour, up to the critical point
          content:
            application/json:
              schema:
                type: object
                required: [fluid, saturation]
                properties: {fluid: *text, saturation: *series}
        default: *refusal
  /api/v1/filter:
    get:
      summary: The soot gauge; 404 without [filter]
      responses:
        "200":
          description: The gauge's signals, its limits, and why the load is unknown if it is
          content:
            application/json:
              schema:
                type: object
                required: [estimate, core, reason, last, warnings, volume_m3, load_limit_kg_m3,
                           t_limit_K, t_regen_K, soot_load_kg_m3, soot_load_u95_kg_m3,
                           soot_mass_kg, soot_mass_u95_kg, soot_rate_kg_s, soot_time_to_limit_s,
                           t_regen_peak_K, q_soot_W, t_filter_K, dp_filter_Pa]
                properties:
                  estimate: {const: true}
                  core: {enum: [wall-flow, foam]}
                  reason:
                    oneOf: [{type: "null"}, {$ref: "#/components/schemas/Message"}]
                  last:
                    description: The newest estimate, from this run or an earlier one
                    type: [object, "null"]
                    required: [time, soot_load_kg_m3, soot_load_u95_kg_m3, soot_mass_kg,
                               t_regen_peak_K]
                    additionalProperties: {type: [number, "null"]}
                  warnings: *warnings
                additionalProperties: {type: [number, "null"]}
        default: *refusal
  /api/v1/calculators:
    get:
      summary: Every calculator's parameters and outputs
      responses:
        "200":
          description: The calculators
          content:
            application/json:
              schema:
                type: object
                required: [calculators]
                properties:
                  calculators: {type: array, items: {$ref: "#/components/schemas/Calculator"}}
        default: *refusal
  /api/v1/calculators/{name}:
    parameters: [*name]
    post:
      summary: Runs one case; 400 if it fails, 422 past the work limit. The rig is not affected
      requestBody:
        content:
          application/json:
            schema: {type: object, properties: {inputs: *values, details: *names}}
            example: {inputs: {fluid: water, t: 60 degC, p: 1 bar}}
      responses:
        "200":
          description: The case as `whr --json` gives it, and the series asked for
          content:
            application/json:
              schema:
                type: object
                required: [result, details]
                properties:
                  result:
                    type: object
                    required: [warnings]
                    properties: {warnings: *warnings}
                    additionalProperties: {type: [number, string, boolean, array, "null"]}
                  details: {type: object, additionalProperties: *series}
        default: *refusal
  /api/v1/simulator:
    get:
      summary: The demo's true state; 404 on a real rig
      responses: &simulator
        "200":
          description: True values keyed NAME_UNIT, switches and faults
          content:
            application/json:
              schema:
                type: object
                required: [simulated, q_ex_W, q_wf_W, torque_Nm, engine_running, faults]
                properties:
                  simulated: {const: true}
                  faults: &faults {type: object, additionalProperties: *flag}
                  bench:
                    type: object
                    description: The ORC bench's true readings and results, keyed NAME_UNIT
                    additionalProperties: *scalar
                  errors:
                    type: object
                    description: What each of that bench's sensors reads too high, in SI
                    additionalProperties:
                      type: object
                      properties:
                        {offset: {type: number}, fraction: {type: number}, unit: {type: string}}
                additionalProperties: *scalar
        default: *refusal
    put:
      summary: Changes the demo's engine, or injects faults
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                {torque: *quantity, engine_running: *flag, regenerating: *flag,
                 errors: {type: object, additionalProperties: {type: [string, "null"]}},
                 pump_delivery: *quantity, supply_mass: *quantity, soot_load: *quantity,
                 soot_rate: *quantity, faults: *faults}
      responses: *simulator

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: Needed for all but GET if a token is set, and for GET if a read token is.
  responses:
    Refusal:
      description: Why the request was not carried out
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties: {error: {$ref: "#/components/schemas/Message"}}
  schemas:
    Message:
      type: object
      required: [code, message]
      properties:
        code: {type: string, description: "Stable, for programs"}
        message: {type: string, description: For people}

    Status:
      type: object
      required: [time, name, simulated, run, values, warnings, steady, trial, last_trial, alarms,
                 devices, store]
      properties:
        time: {type: number, description: Of the latest frame}
        name: *maybe_text
        simulated: *flag
        run: {type: integer, description: "Changes at a restart, a reload or a calibration"}
        run_kind: {enum: [live, replay]}
        version: *text
        uptime_s: *number
        system_time: {type: number, description: "The computer's clock, for the header Whr-Deadline"}
        clock_speed: *number
        outputs_enabled: *flag
        values: {type: object, additionalProperties: {$ref: "#/components/schemas/Value"}}
        warnings: *warnings
        steady: *flag
        steadiness:
          type: object
          required: [wait_s, rules]
          properties:
            wait_s: *maybe
            rules:
              type: array
              items:
                type: object
                required: [channel, rule, unit, value, limit, met, state]
                properties:
                  channel: *text
                  rule: {enum: [slope, std, range]}
                  unit: *text
                  value: *maybe
                  limit: *maybe
                  met: *flag
                  state: {enum: [met, unmet, filling, unknown]}
                  window_s: *number
                  wait_s: *maybe
        balance: {$ref: "#/components/schemas/Summary"}
        scales: &scales
          type: object
          additionalProperties:
            type: object
            required: [flow_kg_s, standard_error_kg_s]
            additionalProperties: *scalar
        trial:
          type: [object, "null"]
          required: [id, name, state, start, elapsed_s, planned_s]
          properties:
            id: *count
            name: *text
            state: {enum: [armed, recording]}
            start: *maybe
            elapsed_s: *maybe
            planned_s: *maybe
        last_trial: *maybe_count
        alarms: *alarm_list
        alarm_groups:
          description: The alarms in force by cause, the most urgent first
          type: array
          items:
            type: object
            required: [kind, name, message, priority, acknowledged, alarms]
            properties:
              kind: {enum: [alarm, device, sensor, typed]}
              name: {type: string, description: "Of the alarm, the device or the channel"}
              message: *text
              advice: *maybe_text
              priority: &priority {enum: [high, medium, low]}
              acknowledged: *flag
              first_out: *flag
              present: {type: boolean, description: False while only latches hold}
              since: *number
              shelved_until: *maybe
              alarms: *alarm_names
        pump: {$ref: "#/components/schemas/Pump"}
        plan: {oneOf: [{type: "null"}, {$ref: "#/components/schemas/Plan"}]}
        devices:
          type: array
          items:
            type: object
            required: [name, driver, address, state, rate_Hz, scans, errors, last_error]
            properties:
              name: *text
              driver: *text
              address: *maybe_text
              state: {enum: [starting, online, lost]}
              rate_Hz: *number
              scans: *count
              missed: *count
              errors: *count
              last_error: *maybe_text
              warning: *text
              faults: {type: object, additionalProperties: *text}
        modbus_server:
          type: object
          required: [address, values]
          properties:
            address: *text
            values: {type: array, items: *text}
        store:
          type: object
          required: [state, free_B, size_B, wal_B, dropped, warnings]
          properties:
            state: {enum: [ok, locked, full, failed]}
            queue_B: *number
            queue_limit_B: *number
            free_B: *maybe
            size_B: *maybe
            wal_B: *maybe
            dropped: *count
            committed: *maybe
            warnings: *warnings

    Value:
      type: object
      required: [value, unit, quality]
      properties:
        value: *maybe
        unit: *text
        quality: {enum: [good, manual, stale, fault]}
        u95: *maybe
        raw: *maybe
      if: {properties: {quality: {enum: [stale, fault]}}}
      then: {properties: {value: {type: "null"}}}

    Rig:
      type: object
      required: [name, simulated, demo, rate_Hz, signals]
      properties:
        name: *maybe_text
        simulated: *flag
        demo: *flag
        rate_Hz: *number
        signals:
          type: array
          items:
            type: object
            required: [name, label, unit, dimension, kind, source]
            properties:
              name: *text
              label: *maybe_text
              unit: *text
              dimension: *text
              kind: &kind {enum: [measured, typed, computed, estimated, control]}
              source: *maybe_text
              role: {type: boolean, description: Whether its name is in the vocabulary}
              fixed: {type: boolean, description: A typed-in value that cannot be changed}
              trim: {type: number, description: The offset from a guided calibration}
              raw_unit: *maybe_text
        plant: {oneOf: [{$ref: "#/components/schemas/Plant"}, {type: "null"}]}

    Plant:
      type: object
      description: >
        The layout that is balanced; null for a rig with no balance. A rig that declares none is the
        streams `ex` and `wf` through one exchanger. Each `signals` maps what a part has to the name
        of the rig's signal that holds it, and leaves out what has none.
      required: [declared, streams, states, components, signals]
      properties:
        declared: {type: boolean, description: Whether the rig file has components}
        streams:
          type: array
          items:
            type: object
            required: [name, medium, fluid, circuit, expands, first, signals]
            properties:
              name: *text
              medium: {enum: [exhaust, air, liquid, fluid], description: Only a fluid can boil}
              fluid: {type: string, description: As the calculator `props` takes it}
              fluid_description: *text
              default_fluid: *flag
              circuit: {type: string, description: The first stream that junctions join it to}
              expands: {type: boolean, description: Whether its circuit has an expander}
              first: {type: string, description: "The state where it comes in, or a loop's first"}
              signals: &signals_of {type: object, additionalProperties: *text}  # m, v
        states:
          type: array
          items:
            type: object
            required: [name, stream, from, to, signals]
            properties:
              name: *text
              stream: *text
              from: {type: [string, "null"], description: The component that it leaves}
              to: {type: [string, "null"], description: The component that it enters}
              signals: *signals_of  # t, p, x, h, s, superheat, subcooling
        components:
          type: array
          items:
            type: object
            required: [name, kind, paths, signals]
            properties:
              name: *text
              kind: {enum: [exchanger, expander, pump, heater, pipe, valve, mixer, splitter]}
              arrangement: {enum: [counter, parallel]}
              paths:
                type: array
                items:
                  type: object
                  required: [side, stream, from, to]
                  properties:
                    {side: {enum: [hot, cold, null]}, stream: *text, from: *text, to: *text}
              # Its channels power, speed, torque, heat and t_surface, and its results by what follows
              # its name: q_hot, q_cold, q, w, q_loss, closure, ua, eta_power, exergy_destroyed...
              signals: *signals_of
        signals: *signals_of  # q_in, w_net, efficiency, redundancy, chi_square, p_value

    Pump:
      type: object
      required: [mode, modes, source, confirmed, flow_m3_s, max_flow_m3_s, warnings]
      properties:
        mode: *mode
        modes: {type: array, items: *mode}
        source: {enum: [fallback, idle, setting, alarm]}
        alarm: *maybe_text
        exhaust: {enum: [unknown, cold, hot]}
        confirmed: {type: boolean, description: The output has been read back}
        guarded: {type: boolean, description: The output's watchdog is armed}
        flow_m3_s: *maybe
        measured_flow_m3_s: *maybe
        target_flow_m3_s: *maybe
        target_m_wf_kg_s: *maybe
        target_t_wf_out_K: *maybe
        min_flow_m3_s: *number
        max_flow_m3_s: *number
        fallback_m3_s: *number
        idle_m3_s: *number
        density_kg_m3: *number
        warnings: *warnings
      patternProperties:
        "^(output|read_back)_[AV]$": *maybe
        "^(output|read_back)(_m3_s|_kg_s|_rad_s|_1_s)?$": *maybe

    Alarm:
      type: object
      required: [name, channel, state, active, acknowledged, message, since]
      properties:
        name: *text
        channel: *text
        state: {enum: [normal, pending, active, acknowledged, latched]}
        active: *flag
        acknowledged: *flag
        latch: *flag
        cause: {enum: [high, low, unknown, null]}
        message: *maybe_text
        advice: *maybe_text
        since: *maybe
        value: *maybe
        high: *maybe
        low: *maybe
        unit: *text
        priority: *priority
        first_out: *flag
        shelved_until: *maybe
        in_rig_file: {type: boolean, description: False if only its latch is left}

    Plan:
      type: object
      required: [state]
      properties:
        name: *text
        state: {enum: [none, running, paused, stopped, done]}
        reason: *maybe_text
        phase: {enum: [prompt, settling, recording, null]}
        phase_elapsed_s: *maybe
        waiting_for: {enum: [operator, pump, settle, steady, null]}
        off_point: {type: [string, "null"], description: The readings that are not what the point asks for}
        ended: {type: integer, description: The points that have an outcome}
        remaining_s: *number
        finish: *maybe
        point: *count
        count: *count
        current: &point
          type: [object, "null"]
          required: [name, state, trial]
          properties:
            name: *text
            note: *text
            state: {enum: [waiting, current, done, unsteady, timed_out, skipped]}
            trial: *maybe_count
          additionalProperties: *maybe
        points: {type: array, items: *point}
        prompt:
          type: [object, "null"]
          required: [message, values]
          properties:
            message: *text
            values:
              type: array
              items: {type: object, properties: {name: *text, unit: *text, value: *maybe}}

    Answer:
      type: object
      description: Each question adds the keys that campaigns.md lists
      required: [trials, left_out, simulated, findings, warnings]
      additionalProperties: true
      properties:
        trials: {type: array, items: *count}
        left_out: {type: array, items: *count}
        simulated: *flag
        findings: {type: array, items: *text}
        warnings: {type: array, items: {$ref: "#/components/schemas/Message"}}
    Trial:
      type: object
      required: [id, name, state, start, end, simulated]
      properties:
        id: *count
        name: *text
        operator: *maybe_text
        tags: *names
        factors: {type: object, additionalProperties: *text}
        excluded: *flag
        exclusion_reason: *maybe_text
        state: {enum: [armed, recording, done, aborted, cancelled, interrupted]}
        start: *maybe
        end: *maybe
        duration_s: *maybe
        simulated: *flag
        run: *count
        software: *text
        notes:
          type: array
          items: {type: object, required: [time, text], properties: {time: *number, text: *text}}
        summary: &maybe_summary {oneOf: [{type: "null"}, {$ref: "#/components/schemas/Summary"}]}
        rig: *maybe_text
        results:
          type: array
          items:
            type: object
            required: [reason, made, summary]
            properties:
              {reason: *text, made: *number, start: *maybe, end: *maybe, software: *text,
               rig: *maybe_text, summary: *maybe_summary}

    Summary:
      type: object
      description: >
        Inputs and results keyed as `whr balance` keys them, NAME_UNIT and NAME_u95_UNIT. The live
        balance has no `channels`, `scales`, `typed_in`, `contributions` or `error_sources`.
      properties:
        q_ex_W: *maybe
        q_ex_u95_W: *maybe
        q_wf_W: *maybe
        q_wf_u95_W: *maybe
        closure: *maybe
        closure_u95: *maybe
        closes: {type: [boolean, "null"]}
        verdict: *maybe_text
        warnings: *warnings
        fluid: *text
        fluid_description: *text
        fuel: *text
        fuel_name: *text
        air: *text
        arrangement: *text
        defaults: *names
        unstated: *names
        plant: {$ref: "#/components/schemas/Plant"}
        plant_redundancy: {type: integer, description: The balances that are to spare}
        chi_square: *maybe
        p_value: *maybe
        suspects:
          description: >
            Sensors, and losses as COMPONENT_loss, that could explain a failed test; the likeliest
            first. A declared plant's `causes` give their sizes and groups.
          type: array
          items: *text
        unchecked: {type: array, items: *text, description: Sensors that no balance can check}
        inferred: {type: array, items: *text, description: "From the balances: m_STREAM, h_STATE"}
        headlines:
          description: A declared plant's main results and its readings, in the order to show them
          type: array
          items:
            type: object
            required: [name, dimension, input]
            properties: {name: *text, label: *text, dimension: *text, input: *flag}
        contributions:
          description: >
            By the name of a result or an input: what one standard deviation of each systematic error
            adds to it, with its sign, and the standard deviation of its random error. All is SI.
          type: object
          additionalProperties:
            type: object
            required: [systematic, random]
            properties:
              {systematic: {type: object, additionalProperties: *number}, random: *maybe}
        error_sources:
          description: Those systematic errors, which are independent of each other
          type: object
          additionalProperties:
            type: object
            required: [sensor, aspect, distribution]
            properties:
              sensor: {type: string, description: "A channel, a constant or a `shared_group`"}
              aspect: *text
              distribution: {enum: [normal, rectangular, triangular]}
        typed_in: *names
        scales: *scales
        budget:
          type: array
          items:
            type: object
            required: [result, source, u95, unit, share]
            properties: {result: *text, source: *text, u95: *number, unit: *text, share: *maybe}
        causes:
          type: array
          items:
            type: object
            required: [cause, message]
            properties:
              cause: *text
              message: *text
              size: *maybe
              unit: *text
              times_u95: *maybe
              group: {type: integer, description: The balances cannot tell those of a group apart}
              chi_square_left: *maybe
        channels:
          type: object
          additionalProperties:
            type: object
            required: [unit, mean, std, count, min, max]
            properties:
              {unit: *text, kind: *kind, mean: *maybe, std: *maybe, count: *count, readings: *count,
               min: *maybe, max: *maybe, standard_error: *maybe, u95: *maybe}
      additionalProperties: *scalar

    Series:
      type: object
      required: [name, view, clip_radius_m, columns, rows]
      properties:
        name: *text
        view:
          enum: [lines, cells]
          description: Lines run along the first column. A cell is x0, x1, y0, y1 and its value
        clip_radius_m: {type: number, description: "Cells lie within it, unless it is 0"}
        columns:
          type: array
          items:
            type: object
            required: [name, unit, dimension]
            properties: {name: *text, unit: *text, dimension: *text}
        rows: {type: array, items: *column}

    Calculator:
      type: object
      required: [name, summary, details, parameters, outputs]
      properties:
        name: *text
        is_model: *flag
        summary: *text
        details: *names
        takes_history: *flag
        sequential: *flag
        rig:
          description: The parameters that the rig file sets, by name, in SI or as text
          type: object
          additionalProperties: {type: [number, string]}
        outputs: &outputs
          type: array
          items:
            type: object
            required: [name, key, dimension, unit, integer, text, help]
            properties:
              {name: *text, key: *text, dimension: *text, unit: *text, integer: *flag, text: *flag,
               help: *maybe_text, default: *maybe_text, min: *maybe, max: *maybe, required: *flag,
               above_min: *flag, uncertain: *flag,
               choices: {type: [array, "null"], items: *text}, aliases: *names}
        parameters: *outputs
