"""The tarball builds a Debian package, and what that installs works outside the checkout."""
import os
import re
import tempfile
from pathlib import Path

import pytest

from support.daemon import Daemon
from support.package import build_package, run
from support.programs import BUILD, ROOT, sanitized, whr

LIBRARY_USER = """\
#include <stdio.h>
int main(void)
{
    struct whr_state state;
    if (!whr_fluid_at_tp(&whr_water, 298.15, 101325, &state, NULL))
        return 1;
    printf("%.2f", state.h);
}
"""


def check_service(root):
    [unit] = root.glob("**/lib/systemd/system/whrd.service")
    assert "ExecStart=/usr/bin/whrd -c /etc/whrd/rig.ini" in unit.read_text()
    report = run("systemd-analyze", "security", "--offline=true", unit)
    assert float(re.search(r"exposure level for \S+: ([\d.]+)", report).group(1)) <= 3


def check_library(root, folder):
    headers = sorted((root / "usr/include/whr").rglob("*.h"))
    includes = "".join(f'#include "{path}"\n' for path in headers)
    (folder / "user.c").write_text(includes + LIBRARY_USER)
    [description] = root.glob("usr/lib/*/pkgconfig/whr.pc")
    flags = run("pkg-config", "--cflags", "--libs", description).split()
    archive = description.parents[1] / "libwhr.a"
    # The whole archive, to show that nothing in it needs the daemon.
    run("cc", "-Wall", "-Werror", "-o", folder / "user", folder / "user.c", f"-L{archive.parent}",
        f"-I{root}/usr/include/whr", "-Wl,--whole-archive", archive, "-Wl,--no-whole-archive",
        *flags)
    assert run(folder / "user") == "104920.12"


def check_demo(root, folder):
    home = folder / "home"
    home.mkdir()
    home.chmod(0o777)
    nobody = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}
    daemon = Daemon(home, "--demo", "--speed", 20, program=root / "usr/bin/whrd", cwd=home,
                    **nobody)
    try:
        truth = daemon.get("simulator")["q_wf_W"]
        assert daemon.wait_value("q_wf") == pytest.approx(truth, rel=0.1)
        assert b"<script" in daemon.request("GET", "/")[2]
    finally:
        daemon.stop()


@pytest.mark.timeout(1500)
@pytest.mark.skipif(sanitized() or not (ROOT / ".git").exists(),
                    reason="the package is built once, from a checkout's plain build")
def test_the_package():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        package = build_package(folder)
        run("lintian", "--allow-root", "--fail-on", "error", package)
        root = folder / "root"
        run("dpkg-deb", "--extract", package, root)
        for path in ("man/man1/whr.1.gz", "man/man1/whrd.1.gz", "bash-completion/completions/whrd",
                     "doc/whrd/examples/rig.ini", "doc/whrd/docs/rig-file.md"):
            assert (root / "usr/share" / path).exists()
        run(root / "usr/bin/whr", "examples", folder / "examples")
        assert (folder / "examples/rig.ini").read_text() == (ROOT / "examples/rig.ini").read_text()
        check_service(root)
        check_library(root, folder)
        check_demo(root, folder)


def test_the_manual_pages_agree_with_the_help():
    def options(text):
        return set(re.findall(r"--[a-z][a-z-]*", text.replace("\\-", "-")))

    page, usage = (ROOT / "docs/man/whr.1").read_text(), whr("--help").stdout
    commands = re.findall(r"^  (\w+) ", usage, re.M)
    assert sorted(re.findall(r"^\.TP\n\.B ([a-z]+)$", page, re.M)) == sorted(commands)
    usage += "".join(whr(name, "--help").stdout for name in commands)
    assert options(page) <= options(usage)
    assert options((ROOT / "docs/man/whrd.1").read_text()) == options(run(BUILD / "whrd", "--help"))


@pytest.mark.parametrize("line, expected", [
    ("whr tri", "trial"), ("whr exa", "examples"),
    ("whr trial sh", "show"), ("whr model dpfhx-o", "dpfhx-orc"),
    ("whr balance --set t_ex_o", "t_ex_out="), ("whrd --no", "--no-outputs")])
def test_bash_completion(line, expected):
    words = line.split()
    script = (f'. {ROOT}/cli/completion/whr; COMP_WORDS=({BUILD}/{line}); '
              f'COMP_CWORD={len(words) - 1}; _whr x {words[-1]} {words[-2]}; '
              f'echo "${{COMPREPLY[@]}}"')
    assert expected in run("bash", "-c", script).split()
