"""docs/warnings.md has one heading for each code that the source can show, and no other."""
import re

from support.programs import ROOT

SOURCES = {str(path.relative_to(ROOT)): path.read_text()
           for folder in "analysis cli common daemon drivers formats rig store".split()
           for path in (ROOT / folder).rglob("*.c")}
WARNING = r"\bwhr_(?:answer_)?warn\(\s*[^,;]+,\s*([^,;]+),"
ERROR = r'\b(?:whr_fail|whr_error_set)\(\s*[^,;]+,\s*"(\w+)"'

# Files that warn with a code from a variable, each with the files whose errors it passes on.
BALANCE = ["analysis/balance/balance.c", "analysis/balance/engine.c",
           "analysis/plant/fluid_states.c", "analysis/plant/gas_states.c",
           "analysis/fluids/combustion.c", "analysis/fluids/gas.c"]
GAUGE = ["analysis/filter/gauge.c", "analysis/filter/gauge_point.c", "analysis/filter/channels.c"]
PASSED_ON = {
    "analysis/filter/calc_gauge.c": GAUGE,
    "common/error.c": ["daemon/models/soot_gauge.c"],
    "daemon/control/pump.c": ["daemon/control/cold_doubt.c"],
    "daemon/models/exchanger.c": ["daemon/models/exchanger.c"],
    "daemon/models/model_thread.c": ["analysis/dpfhx/model.c", *GAUGE],
    "rig/pipeline/balance_stage.c": BALANCE,
    "rig/trials/summary.c": BALANCE,
    "rig/trials/summary_checks.c": [],
    "store/writer_health.c": []}
REFUSED_WITH_THE_RIG_FILE = {"grid_too_large", "not_published"}

# Codes that stand in tables and the like: the file, and a pattern whose groups hold them.
TABLES = [("common/reading.c", r'names\[\] = \{(.*?)\}'),
          ("store/writer_health.c", r'\{(?:"\w+"|NULL), "\w+", ("\w+"), "'),
          *((f"formats/{name}.c", r'(?:->fault|builder->error),\s+("\w+")')
            for name in ("recording", "survey", "table_dates", "table_timing", "tdms_scale")),
          ("store/custody.c", r'&custody->news, ("\w+")'),
          ("analysis/orc/calc_screen.c", r'(?s)flags\[\] = \{(.*?)\};'),
          ("analysis/orc/calc_screen.c", r'json_sprintf\(("\w+): ')]


def trial_states():
    """A trial that is not done has its state among its flags."""
    listed = re.search(r"enum: \[([^]]*interrupted[^]]*)\]",
                       (ROOT / "docs/openapi.yaml").read_text())
    return set(re.findall(r"\w+", listed[1])) - {"done"}


def codes_in_the_source():
    codes, indirect = trial_states(), set()
    for name, text in SOURCES.items():
        for code in re.findall(WARNING, text):
            if re.fullmatch(r'"\w+"', code):
                codes.add(code.strip('"'))
            elif code != "const char *code":
                indirect.add(name)
    assert indirect == set(PASSED_ON), "say in PASSED_ON where these codes come from"
    for name in {name for names in PASSED_ON.values() for name in names}:
        codes.update(re.findall(ERROR, SOURCES[name]))
    for name, pattern in TABLES:
        found = re.findall(r'"(\w+)', " ".join(re.findall(pattern, SOURCES[name])))
        assert found, name
        codes.update(found)
    return codes - REFUSED_WITH_THE_RIG_FILE


def test_each_code_has_one_heading_and_each_heading_a_code():
    headings = re.findall(r"^### `(.*)`$", (ROOT / "docs/warnings.md").read_text(), re.M)
    codes = codes_in_the_source()
    assert codes - set(headings) == set(), "explain these in docs/warnings.md"
    assert set(headings) - codes == set(), "nothing raises these"
    assert len(headings) == len(set(headings))


def test_each_code_links_to_its_method():
    entries = re.findall(r"^### (.*)\n([^#]*(?:(?<!\n)#[^#]*)*)",
                         (ROOT / "docs/warnings.md").read_text(), re.M)
    assert [code for code, text in entries if not re.search(r"\]\([\w-]+\.md", text)] == []
