"""Records the build as a release: in tests/, `python3 -m compatibility.record`.

The files that are not generated are carried over from the release before. Keys are looked for in
the sections of its rigs, which include the specimens behind the manual's reference of keys.
"""
import shutil
import sys
import tempfile
from pathlib import Path

from compatibility import commands, description, library, replies, rig_keys
from compatibility.installation import Installation
from support.programs import ROOT, whr

RELEASES = ROOT / "tests" / "data" / "releases"
SURFACES = (commands, rig_keys, replies, description, library)
CARRIED_OVER = ("every-key.ini", "typed-in.ini", "program.c")


def releases():
    return sorted(RELEASES.iterdir(), key=lambda path: [*map(int, path.name.split("."))])


def recorded(release, surface):
    return [line for line in (release / "offered.txt").read_text().splitlines()
            if line.split()[0] in surface.KINDS]


def record(scratch):
    version = whr("--version").stdout.split()[1]
    release = RELEASES / version
    if (release / "offered.txt").exists():
        sys.exit(f"{version} is already recorded; raise the version in configure.ac")
    if not release.exists():
        before = releases()[-1]
        release.mkdir()
        for name in CARRIED_OVER:
            shutil.copy(before / name, release)
    installation = Installation(scratch / "installed")
    for rig in [*installation.examples.glob("rig*.ini"), *installation.examples.glob("*.dbc"),
                *(ROOT / "tests/data/keys").glob("*.ini")]:
        shutil.copy(rig, release)
    shutil.copy(installation.examples / "sprouse-2016-trials.csv", release / "trials.csv")
    (release / "trials-balanced.csv").write_text(whr("balance", release / "trials.csv",
                                                     "--csv").stdout)
    lines = [f"# What release {version} offers. Written by compatibility/record.py; never edit it."]
    for surface in SURFACES:
        lines += sorted(surface.offered(installation, release, Path(tempfile.mkdtemp(dir=scratch))))
    (release / "offered.txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(scratch))
