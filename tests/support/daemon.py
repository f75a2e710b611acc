"""A real whrd in a scratch folder, and its API."""
import contextlib
import json
import os
import re
import signal
import subprocess
import urllib.error
import urllib.request
from pathlib import Path

from support.programs import BUILD, sanitized, wait_for, whr

OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))
# Aborts a daemon that waits under its lock. A sanitizer intercepts the same calls.
LOCK_WATCH = "" if sanitized() else " ".join(map(str, BUILD.glob("tests/preload/lock_watch.so")))


class Daemon:
    """Daemon(folder, "--demo", "--speed", 50) or Daemon(folder, rig="[channel.afr]...").

    A second one on the same folder is a restart. Tests get these from the `whrd` fixture.

    A fast clock waits for the daemon and its devices, but not for the test. So wait only for states
    that last, and look up those that pass with `past`.
    """

    def __init__(self, folder, *arguments, rig=None, env=None, prefix=(), program=BUILD / "whrd",
                 database="log.db", **options):
        self.stopped = False
        self.database = folder / database
        self.rig_path = folder / "rig.ini"
        self.log_path = folder / f"whrd-{len(list(folder.glob('whrd-*.log')))}.log"
        if rig is not None:
            self.rig_path.write_text(rig)
            arguments = ("-c", self.rig_path, *arguments)
        command = [*prefix, program, "--db", self.database, "--listen", "127.0.0.1:0", *arguments]
        env = {**os.environ, **(env or {})}
        if program == BUILD / "whrd":  # a test's own library may well wait, and takes its place
            env.setdefault("LD_PRELOAD", LOCK_WATCH)
        with self.log_path.open("w") as log:
            self.process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log,
                                            env=env, **options)
        try:
            self.url = wait_for(self._address, "the daemon's address")
        except BaseException:
            self.kill()
            raise

    def _address(self):
        assert self.process.poll() is None, self.log()
        found = re.search(r"dashboard is at (\S+)/\n", self.log())
        return found and found.group(1)

    def _logging(self):
        """Whether the thread that writes the log is awake."""
        for thread in Path(f"/proc/{self.process.pid}/task").glob("*/stat"):
            with contextlib.suppress(OSError):
                if re.search(r"\(console\) [RD]", thread.read_text()):
                    return True
        return False

    def log(self):
        with contextlib.suppress(OSError):
            wait_for(lambda: not self._logging(), "the log")
        return self.log_path.read_text(errors="replace")

    def request(self, method, path, body=None, headers=None):
        """(status, headers, bytes). A path with no leading slash is under /api/v1/."""
        kind = "octet-stream" if "/files/" in path and isinstance(body, bytes) else "json"
        if body is not None and not isinstance(body, bytes):
            body = json.dumps(body).encode()
        sent = {"Content-Type": f"application/{kind}"} if body is not None else {}
        url = self.url + (path if path.startswith("/") else f"/api/v1/{path}")
        request = urllib.request.Request(url, body, {**sent, **(headers or {})}, method=method)
        try:
            with OPENER.open(request, timeout=120) as reply:
                return reply.status, reply.headers, reply.read()
        except urllib.error.HTTPError as refusal:
            return refusal.code, refusal.headers, refusal.read()

    def call(self, method, path, body=None, status=None, headers=None):
        """The JSON reply, having checked for `status`, or else for success."""
        code, _, data = self.request(method, path, body, headers)
        assert code == status if status else code < 300, (code, data)
        return json.loads(data)

    def get(self, path, **options):
        return self.call("GET", path, **options)

    def put(self, path, body, **options):
        return self.call("PUT", path, body, **options)

    def post(self, path, body=None, **options):
        return self.call("POST", path, {} if body is None else body, **options)

    def status(self):
        return self.get("status")

    def value(self, name):
        return self.status()["values"][name]["value"]

    def wait(self, condition, what="the status", timeout=120):
        """The first status of which `condition` holds."""
        def look():
            status = self.status()
            return condition(status) and status
        return wait_for(look, what, timeout)

    def wait_value(self, name, condition=lambda value: True, timeout=120):
        """The signal's value, once it is known and `condition` holds."""
        def holds(status):
            value = status["values"][name]["value"]
            return value is not None and condition(value)
        return self.wait(holds, name, timeout)["values"][name]["value"]

    def run_for(self, seconds):
        """Lets that much rig time pass."""
        until = self.status()["uptime_s"] + seconds
        return self.wait(lambda status: status["uptime_s"] >= until, "rig time", timeout=300)

    def past(self, name):
        """The signal's known values in this run, oldest first, for a state that does not last."""
        history = self.get(f"history?names={name}&run={self.status()['run']}&points=10000")
        return [value for value in history["series"][name]["mean"] if value is not None]

    def record(self, duration, **request):
        """Runs a trial of `duration` ("2 min") and gives it."""
        number = self.post("trials", {"duration": duration, **request})["id"]
        self.wait(lambda status: status["last_trial"] == number, "the trial's end", timeout=300)
        return self.get(f"trials/{number}")

    def whr(self, *arguments, **options):
        return whr(*arguments, "--url", self.url, **options)

    def reload(self, rig):
        """Sends SIGHUP with a new rig text, and says whether it was taken."""
        def answers():
            return re.findall(r"not reloaded|: reloaded", self.log())
        before = len(answers())
        self.rig_path.write_text(rig)
        self.process.send_signal(signal.SIGHUP)
        wait_for(lambda: len(answers()) > before, "the reload")
        return answers()[-1] != "not reloaded"

    def halt(self):
        """Sends SIGSTOP, and waits until every thread has obeyed."""
        self.process.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, self.process.pid, os.WSTOPPED)

    def stop(self, status=0):
        """Ends it in good order, and checks its exit status."""
        self.process.terminate()
        try:
            assert self.process.wait(60) == status, self.log()
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.stopped = True
