"""The commands of the README and the tutorial are run, and the manual's links are followed."""
import os
import re
import shlex
import subprocess

import pytest

from support.programs import BUILD, EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_commands_work(page, whrd, tmp_path):
    (tmp_path / "build").symlink_to(BUILD)
    (tmp_path / "examples").symlink_to(EXAMPLES)
    environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(), re.S)
    # ./bootstrap is what runs this test, and .ci/release runs its demo.
    lines = [line for line in "".join(blocks).splitlines() if not line.startswith("./bootstrap")]
    assert lines
    for line in lines:
        if line.startswith("whrd --demo"):
            daemon = whrd(*shlex.split(line)[1:], "--db", "whrd-demo.db", cwd=tmp_path)
            environment["WHR_URL"] = daemon.url
            continue
        done = subprocess.run(line, shell=True, cwd=tmp_path, env=environment, text=True,
                              capture_output=True, timeout=400)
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
