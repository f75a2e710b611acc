"""Which database a command uses without --db."""
import shutil

from support.programs import whr
from support.rigs import TYPED


def test_commands_find_the_running_daemons_database_unless_there_is_one_here(whrd, tmp_path,
                                                                             monkeypatch):
    daemon = whrd("--speed", 20, rig=TYPED)
    daemon.wait_value("q_ex")
    daemon.record("2 s", name="first")
    here = tmp_path / "elsewhere"
    here.mkdir()
    monkeypatch.chdir(here)
    assert "--db" in whr("export", "last", status=1).stderr
    monkeypatch.setenv("WHR_URL", daemon.url)
    for command in ("export last", "reanalyse 1 --set afr=65", "balance --trial last", "verify",
                    "backup copy.db"):
        assert whr(*command.split()).stderr == ""
    assert daemon.get("trials/1")["summary"]["afr"] == 65
    assert not (here / "whrd.db").exists()

    shutil.move("copy.db", "whrd.db")
    daemon.record("2 s", name="second")
    done = whr("export", "last", "--format", "json")
    assert "first" in done.stdout and "second" not in done.stdout
    assert f"logs to {daemon.database.resolve()}" in done.stderr
    assert whr("export", "last", "--db", "whrd.db").stderr == ""
