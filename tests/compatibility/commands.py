"""Commands and flags, as whole command lines that are not wrong usage (exit status 2).

They run in an empty folder with no daemon, so most fail, but only after their words were accepted.
"""
import contextlib
import os
import re
import shlex
import socket
import subprocess
import tempfile

from support.programs import BUILD, whr

KINDS = ("command",)
WRONG_USAGE = 2
# The recorder tries these in turn, until a command is content.
OPERANDS = ("", "1", "afr=20", "20 L/h", "--from 1 --to 2", "1 --x m_wf --y q_wf -o 1.svg")
# A flag that is not here is given 1, which serves as a number, a name or an absent file.
VALUES = {
    "--url": "URL", "--listen": "127.0.0.1:0", "--set": "afr=20", "--decimal": "point",
    "--fit": "shell_loss", "--format": "csv", "-f": "csv", "--data": "raw", "--map": "t_ex_in=TC0",
    "--date-order": "dmy", "--zone": "UTC", "--time-unit": "s", "--rate": "1Hz",
    "--start": "2016-03-04T14:30:00Z", "--pressure": "99kPa", "--temperature": "20degC",
    "--encoding": "UTF-8", "--factor": "a=b", "--where": "a=b", "--units": "si", "--swap": "a,b",
    "--plant": "orc", "--log": "xy", "--on-timeout": "skip", **dict.fromkeys(
        ("--duration", "--settle", "--timeout", "--prompt-timeout", "--min-duration", "--offset"),
        "90s")}
# What --help does not spell out, or what takes more than one try of a value to find.
FURTHER_LINES = """
whr help
whr --help
whr -h
whr --version
whr alarm acknowledge
whr alarm ack --all
whr backup --output 1
whr backup -o 1
whr export --all
whr export --trials 1
whr export --csv
whr export --json
whr import 1 --config 1
whr plan start 1
whr plan status
whr probe --config 1
whr probe --rig 1
whr probe -c 1
whr probe -n 1
whr pump hold 60 degC
whr reanalyse 1 -c 1
whr reanalyse --all
whr thermocouple --set type=K
whr balance --sweep 'afr=20|30'
whr balance --sweep afr=20:30:2 --svg 1
whr props --sweep afr=20:30:2 --svg 1
whr thermocouple --sweep emf=1mV:2mV:2 --svg 1
whr props --trial 1 --db 1
whr thermocouple --trial 1 --db 1
whr balance --decimal comma
whr balance --trial 1 --db 1
whr fit --trial 1 --db 1
whr model dpfhx --set nz=2 --detail axial
whr model filter-thermal --history 1
whr balance 1.csv --map t_ex_in=TC0
whr props 1.csv --map t=TC0
whr thermocouple 1.csv --map emf=TC0
whr init --fluid ethylene-glycol --glycol 50% --modbus /dev/null --preset adam-4118
whr init --scale /dev/null --protocol ohaus
whr span -10min --json --url URL
whr init --pump /dev/null --pump-preset adam-4024 --capacity 30L/h --fallback 20L/h
whr compare 1.csv --of ua --base 1 --set afr=20
whr wilson 1.csv --vary m_wf --base 1 --set afr=20 -o 1.svg --output 1.svg
whr plot 1.csv --x m_wf --y q_wf -o 1.svg --output 1.svg --base 1 --set afr=20 --fit line
""".strip().splitlines() + [
    *(f"whr export --format {name}" for name in ("json", "xlsx -o 1", "mat -o 1", "html", "tex")),
    *(f"whr export --data {name}" for name in ("summary", "samples")),
    *(f"whr inspect 1 --date-order {name}" for name in ("mdy", "ymd")),
    *(f"whr inspect 1 --time-unit {name}" for name in ("ms", "min", "unix", "labview", "excel")),
    *(f"whrd --replay 1 {flag} {VALUES.get(flag, 1)} --version" for flag in (
        "--date-order --decimal --zone --time --time-unit --rate --sheet --start --offset --align "
        "--map --set").split()),
]


@contextlib.contextmanager
def refusing_address():
    """A port of our own that takes no connection, so that nothing on this machine is reached."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{closed.getsockname()[1]}"


@contextlib.contextmanager
def trying():
    """Gives a function that says whether a command line is accepted."""
    with refusing_address() as address:
        url = f"http://{address}"

        def accepted(line):
            program, *words = [url if word == "URL" else word for word in shlex.split(line)]
            with tempfile.TemporaryDirectory() as folder:
                done = subprocess.run([BUILD / program, *words], cwd=folder, capture_output=True,
                                      stdin=subprocess.DEVNULL, env={**os.environ, "WHR_URL": url})
            return 0 <= done.returncode < WRONG_USAGE

        yield accepted


def listed(usage):
    return re.findall(r"^  ([a-z][\w-]*)  ", usage, re.M)


def flags_of(usage):
    return set(re.findall(r"(?<![\w^-])(--[a-z][a-z-]*|-[a-z])\b", usage))


def with_flag(accepted, line, flag):
    """The first line that is accepted with the flag, in a list; empty if there is none."""
    tries = (f"{line} {flag}", f"{line} {flag} {VALUES.get(flag, 1)}")
    return next(([each] for each in tries if accepted(each)), [])


def command_lines(accepted, command):
    usage = whr(command, "--help").stdout
    verbs = re.findall(rf"^(?:usage:)? +whr {command} \[?([a-z|]+)", usage, re.M)
    lines = []
    for verb in ["", *filter(None, "|".join(verbs).split("|"))]:
        tries = (" ".join(filter(None, ("whr", command, verb, each))) for each in OPERANDS)
        if line := next(filter(accepted, tries), None):
            lines.append(line)
            if accepted(f"{line} --no-such-flag"):  # as a name, so a flag would prove nothing
                continue
            for flag in flags_of(usage):
                lines += with_flag(accepted, line, flag)
        assert line or not verb, f"add to OPERANDS what 'whr {command} {verb}' needs"
    tried = lines + [line for line in FURTHER_LINES if line.split()[1] == command]
    untried = flags_of(usage) - flags_of(" ".join(tried))
    assert not untried, f"add to VALUES or FURTHER_LINES what 'whr {command}' needs for {untried}"
    return lines


def offered(installation, release, folder):
    with trying() as accepted:
        lines = [*FURTHER_LINES]
        assert not (refused := [line for line in lines if not accepted(line)]), refused
        for command in listed(whr("--help").stdout):
            if command == "model":  # its flags are those of every calculator
                lines += [f"whr model {name} --help"
                          for name in listed(whr("model", "--help").stdout)]
                continue
            lines += command_lines(accepted, command)
        usage = subprocess.run([BUILD / "whrd", "--help"], text=True, capture_output=True).stdout
        for flag in flags_of(usage):
            # --version ends the run before anything starts.
            takes_value = re.search(rf"{flag}(, --\S+)? [A-Z]", usage)
            value = f" {VALUES.get(flag, 1)}" if takes_value else ""
            lines.append(f"whrd {flag}{value} --version")
    return {f"command {line}" for line in lines}


def lost(facts, installation, release, folder):
    with trying() as accepted:
        return [fact for fact in facts if not accepted(fact.removeprefix("command "))]
