"""Builds the Debian package from the tarball's files."""
import os
import subprocess
import sys
from pathlib import Path

from support.programs import BUILD


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, **options)
    assert done.returncode == 0, done.stdout[-4000:]
    return done.stdout


def build_package(folder):
    # Out of the test run's own make, whose jobs and flags must not leak in.
    environment = {name: value for name, value in os.environ.items() if "MAKE" not in name}
    run("make", "-C", BUILD, "distdir", f"distdir={folder}/whrd", env=environment)
    run("dpkg-buildpackage", "--build=binary", "--no-sign", cwd=folder / "whrd",
        env={**environment, "DEB_BUILD_OPTIONS": "noautodbgsym parallel=2"})
    [package] = folder.glob("whrd_*.deb")
    return package


if __name__ == "__main__":
    build_package(Path(sys.argv[1]))
