"""The fixtures, the cmocka programs as tests, and the run's closing count."""
import fcntl
import socket
import subprocess

import pytest

from support.daemon import Daemon
from support.programs import BUILD, ROOT


@pytest.fixture(autouse=True, scope="session")
def no_daemon_by_default():
    """whr looks for a running daemon, and must not find the developer's own."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        patch.setenv("WHR_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        yield


@pytest.fixture
def whrd(tmp_path):
    """Starts daemons, whrd("--demo") or whrd(rig=text), and checks that each ends cleanly."""
    started = []

    def start(*arguments, **options):
        started.append(Daemon(tmp_path, *arguments, **options))
        return started[-1]

    yield start
    try:
        for daemon in started:
            if not daemon.stopped:
                daemon.stop()
    finally:
        for daemon in started:
            daemon.kill()


@pytest.fixture
def bench():
    from support.bench import RIG, Bench  # only its users need pymodbus
    from support.peers import ModbusPeer

    unit = Bench()
    with ModbusPeer({1: unit}) as peer:
        unit.rig = RIG.format(keys=peer.keys + "\nunit_id = 1")
        yield unit


@pytest.fixture
def page(tmp_path, whrd):
    """A browser, in which any console error fails the test. It closes before the daemons stop."""
    from support.browser import Browser  # only its users need Selenium

    # One browser at a time, however many tests run at once.
    with open(BUILD / "whrd") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        browser = Browser(tmp_path)
        try:
            yield browser
            assert browser.problems() == []
        finally:
            browser.close()


class UnitProgram(pytest.Item):
    def runtest(self):
        program = BUILD / "tests" / "unit" / self.name
        done = subprocess.run([program], cwd=ROOT, text=True, errors="replace",
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        if done.returncode != 0:
            pytest.fail(done.stdout, pytrace=False)

    def reportinfo(self):
        return self.path, 0, self.name


class UnitSource(pytest.File):
    def collect(self):
        yield UnitProgram.from_parent(self, name=self.path.stem)


def pytest_collect_file(file_path, parent):
    if file_path.parent.name == "unit" and file_path.match("test_*.c"):
        return UnitSource.from_parent(parent, path=file_path)


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        count = {kind: len(reporter.stats.get(kind, []))
                 for kind in ("passed", "failed", "error", "skipped")}
        skipped = f", {count['skipped']} skipped" if count["skipped"] else ""
        print(f"{count['passed']} passed, {count['failed'] + count['error']} failed{skipped}")
