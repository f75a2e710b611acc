"""What the working days share: a user's folder, with an installed whrd, a terminal and a browser.

The programs are those in $WHR_INSTALLED/bin, or else the build's. Each day brings its own rig.
"""
import json
import os
import re
import socket
import subprocess
from pathlib import Path

from support.daemon import Daemon
from support.programs import BUILD, ROOT

INSTALLED = os.environ.get("WHR_INSTALLED")
PROGRAMS = Path(INSTALLED).resolve() / "bin" if INSTALLED else BUILD
DOCS = PROGRAMS.parent / "share/doc/whrd" if INSTALLED else ROOT


class Workday:
    """with Workday(folder, "rig-compactdaq.md") as day: day.start("-c", "rig.ini") ...

    `day.whrd` is the running Daemon, for its API and its log. The database is whrd.db.
    """

    def __init__(self, folder, page=None):
        self.folder = Path(folder)
        self.page = page
        self.whrd = self._browser = None
        # While whrd is off, whr is sent to a port that refuses it, and never to its default.
        self._closed_port = socket.socket()
        self._closed_port.bind(("127.0.0.1", 0))

    def __enter__(self):
        return self

    def __exit__(self, failure, *details):
        try:
            if self._browser:
                self._browser.close()
            if self.running and not failure:
                self.stop()
        finally:
            if self.whrd:
                self.kill()
            self._closed_port.close()

    @property
    def running(self):
        return bool(self.whrd) and not self.whrd.stopped

    def start(self, *arguments):
        """Starts whrd in the folder, on a free port. With no arguments, as it was last started."""
        assert not self.running
        self._arguments = arguments or self._arguments
        self.whrd = Daemon(self.folder, *self._arguments, program=PROGRAMS / "whrd",
                           database="whrd.db", cwd=self.folder)
        return self.whrd

    def stop(self):
        """Ends whrd in good order."""
        self.whrd.stop()

    def kill(self):
        """Ends whrd as a power cut would."""
        self.whrd.kill()

    def run(self, command, status=0, stdin=""):
        """Types a command into a shell in the folder, and gives its output and its complaints."""
        url = (self.whrd.url if self.running
               else "http://%s:%d" % self._closed_port.getsockname())
        done = subprocess.run(
            ["bash", "-e", "-o", "pipefail", "-c", command], cwd=self.folder, input=stdin,
            text=True, capture_output=True, timeout=600,
            env={**os.environ, "PATH": f"{PROGRAMS}:{os.environ['PATH']}", "WHR_URL": url})
        assert status is None or done.returncode == status, (command, done.stdout, done.stderr)
        return done

    def json(self, command, **options):
        """What a command of whr answers with --json."""
        return json.loads(self.run(f"{command} --json", **options).stdout)

    def blocks(self, language):
        """The page's fenced blocks of that language, in order."""
        text = (DOCS / "docs" / self.page).read_text()
        return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)

    def command(self, start):
        """The first of the page's commands that starts so."""
        lines = "".join(self.blocks("sh")).replace("\\\n", "").splitlines()
        found = [line for line in lines if line.startswith(start)]
        assert found, f"{self.page} has no command that starts '{start}'"
        return found[0]

    def follow(self, start, **options):
        """Runs the first of the page's commands that starts so."""
        return self.run(self.command(start), **options)

    def browse(self, view="live"):
        """The browser, on that view of the running whrd. A restart needs another call."""
        from support.browser import Browser  # only its users need Selenium

        self._browser = self._browser or Browser(self.folder)
        self._browser.open(self.whrd, view)
        return self._browser
