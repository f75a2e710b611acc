"""The worked examples that open the manual's pages are run, and its links are followed."""
import os
import re
import shlex
import shutil
import subprocess

import pytest

from compatibility.commands import refusing_address
from support.programs import BUILD, EXAMPLES, ROOT, whr

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The pages whose opening example needs no instrument.
WORKED = """
    README api campaigns control dashboard database export import log-layouts plans simulator
    storage trials tutorial
    balance calculators dpfhx filter-validation filters fit fluids orc plant reconciliation
    regeneration steady uncertainty
""".split()
PRINTED_URL = "http://127.0.0.1:8470"


def opening(page):
    """The page's text up to its first heading that is neither an example nor a numbered step."""
    return re.split(r"^## (?!Example|\d)", page.read_text(), flags=re.M)[0]


def files_to_save(text):
    """(name, contents) of each block that follows a line such as: Save this as `loads.csv`:"""
    return re.findall(r"\bas `([\w.-]+)`:\n\n```\w*\n(.*?)```", text, re.S)


def commands(text):
    lines = "".join(re.findall(r"```sh\n(.*?)```", text, re.S)).replace("\\\n", "").splitlines()
    # ./bootstrap is what runs this test, and .ci/release runs its demo.
    return [line for line in lines if not line.startswith("./bootstrap")]


@pytest.mark.parametrize("name", WORKED)
def test_the_opening_example_works(name, whrd, tmp_path):
    """As a reader would follow it: in an empty folder, with only the programs installed."""
    [text] = [opening(page) for page in PAGES if page.stem == name]
    if name == "README":  # it alone is followed in the checkout
        (tmp_path / "build").symlink_to(BUILD)
        (tmp_path / "examples").symlink_to(EXAMPLES)
    elif "`whr examples` first" in " ".join(text.split()):
        whr("examples", cwd=tmp_path)
    for file, contents in files_to_save(text):
        (tmp_path / file).write_text(contents)
    (tmp_path / ".curlrc").write_text("fail\nnoproxy = *\n")
    assert commands(text)
    with refusing_address() as nobody:
        url = f"http://{nobody}"
        for line in commands(text):
            if line.startswith("whrd --demo"):
                url = whrd(*shlex.split(line, comments=True)[1:], "--speed", 200,
                           "--db", "whrd-demo.db", cwd=tmp_path).url
                continue
            done = subprocess.run(
                line.replace(PRINTED_URL, url), shell=True, cwd=tmp_path, text=True,
                env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}", "WHR_URL": url,
                     "CURL_HOME": str(tmp_path)},
                stdin=subprocess.DEVNULL, capture_output=True, timeout=400)
            assert done.returncode == 0, f"{line}\n{done.stderr}"


def anchors(page):
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", page.read_text(), re.M)}


def test_every_link_leads_somewhere():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []


def test_the_contents_list_every_page():
    contents = (ROOT / "docs/index.md").read_text()
    assert [page.name for page in PAGES[1:] if f"({page.name})" not in contents] == ["index.md"]


def test_every_link_from_the_dashboard_leads_to_a_section():
    """Those that its source spells out. test_manual_view.py follows the others in a browser."""
    source = "".join(path.read_text() for path in (ROOT / "web").rglob("*.js"))
    topics = re.findall(r"'([\w-]+\.md)#?([^']*)'", source)
    codes = re.findall(r"(?:warningTopic\(|\bcode: )'(\w+)'", source)
    assert topics and codes
    topics += [("warnings.md", code) for code in codes]
    assert [f"{page}#{anchor}" for page, anchor in topics if not (ROOT / "docs" / page).exists() or
            anchor and anchor not in anchors(ROOT / "docs" / page)] == [], "mend these in web/"


def test_the_dashboard_shows_no_warning_without_a_link():
    assert [path.name for path in (ROOT / "web").rglob("*.js")
            if re.search(r"\bnotice\([^,]*'(warning|alarm)'", path.read_text())
            ] == ["manual.js"], "use explained() in place of notice()"


@pytest.mark.parametrize("command, page", [
    ("whr --help", "index.md"), ("whrd --help", "index.md"), ("whr trial --help", "index.md"),
    ("whr model orc --help", "parameters.md"),
    ("whr balance --set t_wf_in=20degC --set t_wf_out=99degC --set m_wf=5g/s --set afr=30 "
     "--set t_ex_in=400degC --set t_ex_out=150degC --set m_ex=7g/s", "warnings.md")])
def test_the_terminal_says_where_the_manual_is(command, page, tmp_path):
    program, *arguments = command.split()
    (tmp_path / "bin").mkdir()
    installed = shutil.copy(BUILD / program, tmp_path / "bin")

    def last_line():
        return subprocess.run([installed, *arguments], text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT).stdout.splitlines()[-1]
    assert last_line().endswith("under Manual on whrd's dashboard.")
    docs = shutil.copytree(ROOT / "docs", tmp_path / "share/doc/whrd/docs")
    assert last_line().endswith(f"dashboard, and in {docs / page}")


def test_the_terminal_is_silent_on_warnings_that_it_did_not_show():
    assert whr("props", "--set", "t=60degC", "--set", "p=1bar").stderr == ""
