"""Makes docs/parameters.md from each calculator's tables, as `--help --json` gives them."""
import functools
import json
import re

from support.programs import ROOT, whr
from support.reference_tables import (REMAKE, Tables, code, listed, paragraph, sentence,
                                      split_default, table, with_code)

METHODS = {
    "[the energy balance](balance.md)": "balance",
    "[fluids](fluids.md)": "props",
    "[sensors](sensors.md)": "thermocouple",
    "[the exchanger's model](dpfhx.md)": "dpfhx slice dpfhx-transient",
    "[regeneration](regeneration.md)": "dpfhx-regen",
    "[Rankine cycles](orc.md)": "cycle orc dpfhx-orc screen",
    "[filters](filters.md)": "filter-flow filter-loading filter-regen filter-thermal filter-gauge "
                             "foam handbook shock catalyst"}
PLANT = ROOT / "tests/data/keys/plant.ini"
PARAMETER_HEADINGS = ["Parameter", "Unit", "Default", "Range or choices", "Meaning"]
RESULT_HEADINGS = ["Result", "Unit", "Meaning"]
OPENING = """# Parameters and results

This page lists what each calculator takes and what it gives. `whr balance --help` or `whr model
dpfhx --help` prints the same in a terminal, and [calculators.md](calculators.md) explains files of
cases, sweeps and units.

You give a parameter with `--set`, as a line of an `.ini` file, or as a column of a table:

```sh
whr model dpfhx --set t_ex_in=346degC --set m_ex=11.4g/s --set afr=33 --set t_wf_in=380K
```

The tables give SI units, which are those of the ranges and of JSON and CSV output. You may type any
other unit of the same kind. A dagger (†) marks a parameter that also takes `NAME_u95`, its 95 %
uncertainty, or a result that comes with one.
"""


def model_names():
    return [line.split()[0] for line in whr("model").stdout.split("\n\n")[1].splitlines()]


@functools.cache
def describe(name, *options):
    command = ["model", name] if name in model_names() else [name]
    return json.loads(whr(*command, *options, "--help", "--json").stdout)


def number(value):
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:g}")


def allowed(row):
    if row["choices"]:
        return ", ".join(code(row["choices"]))
    if row["text"]:
        return "text"
    whole = "whole, " * row["integer"]
    if row["min"] is None:
        return ""
    low = "above " * row["above_min"] + number(row["min"])
    if row["max"] is None:
        return whole + ("" if row["above_min"] else "from ") + low
    return f"{whole}{low}{', up' * row['above_min']} to {number(row['max'])}"


def parameter_row(row):
    meaning, default = split_default(row["help"])
    default = f"`{row['default']}`" if row["default"] else default or "required" * row["required"]
    also = f" Also written {listed(code(row['aliases']))}." if row["aliases"] else ""
    return [f"`{row['name']}`" + " †" * row["uncertain"], row["unit"], default, allowed(row),
            sentence(meaning) + also]


def folded(parameters):
    """With one row for each family, such as t_surface_1 to t_surface_8."""
    families = {r"t_surface_\d": "t_surface_N", r"(?!thermocouple)\w+_accuracy": "NAME_accuracy"}
    for pattern, name in families.items():
        members = [row for row in parameters if re.fullmatch(pattern, row["name"])]
        if not members:
            continue
        if name == "NAME_accuracy":
            inputs = listed(row["name"].removesuffix("_accuracy") for row in members)
            text = f"the limits of error of the input NAME, for {inputs}"
        else:
            text = f"{members[0]['help']}, for N from 1 to {len(members)}"
        parameters = [{**row, "name": name, "help": text} if row is members[0] else row
                      for row in parameters if row not in members[1:]]
    return parameters


def result_rows(outputs):
    names = {row["name"] for row in outputs}
    return [[f"`{row['name']}`" + " †" * (row["name"] + "_u95" in names), row["unit"],
             sentence(row["help"])] for row in outputs if not row["name"].endswith("_u95")]


def in_general(rows, taken):
    """The rows that the specimen plant adds to `taken`, once each, named with S, X and C."""
    text = PLANT.read_text()
    kinds = dict(re.findall(r"\[component\.(\w+)\]\nkind = (\w+)", text))
    paths = re.findall(r"= (\w+): (\w+) -> (\w+)", text)
    letters = {**{path[0]: "S" for path in paths}, **{name: "C" for name in kinds},
               **{state: "X" for path in paths for state in path[1:]}}
    own = "|".join(sorted(letters, key=len, reverse=True))
    general = {}
    for row in rows:
        found = re.search(rf"(?<![a-z])({own})(?![a-z])", row["name"])
        if (row["name"] in taken or re.search("_accuracy|_reconciled", row["name"])
                or not (found or row["name"].startswith("plant_"))
                or row["name"] in re.findall(r"\[channel\.(\w+)\]", text)):
            continue
        name, meaning = row["name"], row["help"]
        if found:
            letter = letters[found[1]]
            name = name[:found.start()] + letter + name[found.end():]
            meaning = re.sub(rf"\b{found[1]}$", letter, meaning.removeprefix(f"{found[1]}: "))
        general.setdefault(name, {**row, "name": name, "help": meaning, "aliases": []})
    return list(general.values())


def plant_parts():
    simplest, plant = describe("balance"), describe("balance", "--base", PLANT)
    outputs = [row for row in plant["outputs"]  # the test's own figures have no uncertainty
               if not re.fullmatch("plant_(redundancy|chi_square|p_value)_u95", row["name"])]
    plant = {**plant, "outputs": outputs}
    inputs, results = (in_general(plant[side], {row["name"] for row in simplest[side]})
                       for side in ("parameters", "outputs"))
    return [
        "## A plant\n",
        paragraph("""When the rig file, or the file after `--base`, describes
            [a whole plant](plant.md), `whr balance` has these too. S stands for the name of a
            stream, X for a state and C for a component. Each component has only those that suit
            its kind and its [keys](rig-keys.md#componentname), and
            `whr balance --base plant.ini --help` lists yours.
            Each sensor also takes `NAME_accuracy`. Each sensor and main result also gives
            `NAME_reconciled`, its [best estimate](reconciliation.md) from all the balances."""),
        table(PARAMETER_HEADINGS, map(parameter_row, inputs)),
        table(RESULT_HEADINGS, result_rows(results))]


def introduction(calculator, method):
    command = "whr " + "model " * calculator["is_model"] + calculator["name"]
    details = listed(code(calculator["details"]), "or")
    return paragraph(
        f"`{command}` calculates {with_code(calculator['summary'])}. "
        f"For the method, see {method}."
        + (f" `--detail` takes {details}." if details else ""))


def page():
    methods = {name: method for method, names in METHODS.items() for name in names.split()}
    assert set(model_names()) <= set(methods), "give the new model its page in METHODS"
    parameters = Tables(PARAMETER_HEADINGS, "parameters")
    results = Tables(RESULT_HEADINGS, "results")
    links = {name: f"[`{name}`](#{name})" for name in methods}
    parts = [OPENING, paragraph(f"The calculators are {listed(links.values())}.")]
    for name, method in methods.items():
        calculator = describe(name)
        if name == "dpfhx":  # the models refer only to each other
            parameters.printed.clear()
        rows = [parameter_row(row) for row in folded(calculator["parameters"])]
        parts += [f"## `{name}`\n", introduction(calculator, method),
                  *parameters.add(links[name], rows),
                  *results.add(links[name], result_rows(calculator["outputs"]))]
        if name == "balance":
            parts += plant_parts()
    return "\n".join([*parts, paragraph(REMAKE)])
