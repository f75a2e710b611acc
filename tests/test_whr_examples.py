"""whr examples writes the shipped files from the program itself, and replaces nothing."""
import shutil
import subprocess

from support.programs import BUILD, EXAMPLES, whr


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_program_alone_writes_every_example(tmp_path):
    subprocess.run([shutil.copy(BUILD / "whr", tmp_path), "examples"], cwd=tmp_path, check=True)
    assert contents(tmp_path / "examples") == contents(EXAMPLES)


def test_changed_files_are_left_and_named(tmp_path):
    folder = tmp_path / "my rig" / "files"
    whr("examples", folder)
    changed = {"rig.ini": (EXAMPLES / "rig.ini").read_bytes() + b"; mine\n", "rig-orc.ini": b""}
    for name, text in changed.items():
        (folder / name).write_bytes(text)
    (folder / "rig-adam.ini").unlink()
    *left, total = whr("examples", f"{folder}/").stdout.splitlines()
    assert sorted(left) == [f"Left {folder / name} as it is: it differs from the example."
                            for name in sorted(changed)]
    assert total == (f"Wrote 1 example into {folder}/ "
                     f"({len(contents(EXAMPLES)) - 3} were there already)")
    assert contents(folder) == {**contents(EXAMPLES), **changed}


def test_a_file_in_the_folders_place_is_refused(tmp_path):
    (tmp_path / "examples").write_text("mine")
    assert "examples is not a folder" in whr("examples", cwd=tmp_path, status=1).stderr
    assert (tmp_path / "examples").read_text() == "mine"
    assert "name one folder" in whr("examples", "a", "b", cwd=tmp_path, status=2).stderr
