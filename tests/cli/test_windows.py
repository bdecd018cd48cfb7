"""What Windows does otherwise. Most of it is played out here; `.ci/windows` runs it for real."""

import contextlib
import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import mtg_entropy as me
from mtg_entropy.runtime import shell_quoting
from tests.conftest import ROOT, python

ODD_NAMES = ["US$cost", 'size 5" <x>', "Δbranches", "a`b & c", "cover (%)", "dead (%)", "@end\\"]
QUIET_POWERSHELL = {"POWERSHELL_TELEMETRY_OPTOUT": "1", "POWERSHELL_UPDATECHECK": "Off"}


def as_on_windows(folder, *words):
    """The command, in a process whose Typer believes that it runs there."""
    script = f"""
import os, sys, types, typer.core
typer.core.os = types.SimpleNamespace(**vars(os) | {{"name": "nt"}})
sys.argv[1:] = {list(words)!r}
from mtg_entropy.cli import main
main()"""
    return python(script, folder, HOME=folder, USERPROFILE=folder).stdout


def write_table(path, n, names=("x",)):
    values = np.random.default_rng(n).gamma(9, 1, (n, len(names))).round(2)
    pd.DataFrame(values, columns=names).to_csv(path, index=False)


@pytest.mark.slow
def test_only_files_are_patterns(tmp_path):
    (tmp_path / "mine.csv").write_text("x\n" + "1.5\n*\n2.25\n" * 30)
    write_table(tmp_path / "other.csv", 70)
    words = "--var", "x", "--missing", "*", "--states", "1", "--no-views", "--out", "~/out"
    assert "90 vertices" in as_on_windows(tmp_path, "analyze", "~/mi*.csv", *words)
    assert (tmp_path / "out" / "vertices.csv").exists()
    again = as_on_windows(
        tmp_path, "analyze", "mine.csv", "--model", "~/out/mod*.json", "--no-views"
    )
    assert "90 vertices" in again


def test_a_name_with_brackets_is_no_pattern(tmp_path):
    write_table(tmp_path / "tree[1].csv", 30)
    write_table(tmp_path / "tree1.csv", 40)
    assert "30 vertices" in as_on_windows(tmp_path, "info", "tree[1].csv")
    (folder := tmp_path / "site [2]").mkdir()
    write_table(folder / "a.csv", 50)
    (folder / "~$a.csv").write_bytes(b"\x05Excel")
    assert len(me.analyze(folder / "*.csv", n_states=1, replicate=False).forest) == 50


def test_redirected_output_keeps_every_letter(run, tmp_path):
    write_table(tmp_path / "t.csv", 30, ["Δbranches"])
    done = run("info", "t.csv", env={"PYTHONUTF8": "0", "PYTHONIOENCODING": "cp1252"})
    assert "--var Δbranches" in done.stdout


def test_words_are_quoted_as_cmd_wants(monkeypatch):
    monkeypatch.setattr(shell_quoting, "IS_WINDOWS", True)
    line = shell_quoting.command_line(["C:\\a.mtg", "--var", "a$b", '5" <x>', "a b\\", "@x", "-9"])
    assert line == r'C:\a.mtg --var "a$b" "5"" <x>" "a b\\" "@x" -9'
    assert shell_quoting.whole_command(["info", "a b"]).in_powershell == ""
    command = shell_quoting.whole_command(["info", "it's $5"])
    assert command == 'mtg-entropy info "it\'s $5"'
    assert shell_quoting.for_each_shell(command).endswith("mtg-entropy info 'it''s $5'")


@pytest.mark.parametrize("shell", ["the system's", "PowerShell"])
def test_a_printed_command_runs_when_it_is_pasted(tmp_path, monkeypatch, shell):
    if shell == "PowerShell" and not shutil.which("pwsh"):
        pytest.skip("PowerShell 7 is not installed")
    write_table(tmp_path / "my $data.csv", 40, ODD_NAMES)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(shell_quoting, "IS_WINDOWS", os.name == "nt" or shell == "PowerShell")
    command = me.analyze("my $data.csv", n_states=1).command
    command = shell_quoting.for_each_shell(command).splitlines()[-1 if shell == "PowerShell" else 0]
    command = command.replace("mtg-entropy", "python -m mtg_entropy", 1) + " --no-views --out again"
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    subprocess.run(
        ["pwsh", "-Command", command] if shell == "PowerShell" else command,
        shell=shell != "PowerShell",
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT), "PATH": path, **QUIET_POWERSHELL},
        check=True,
    )
    model = json.loads((tmp_path / "again" / "model.json").read_text(encoding="utf-8"))
    assert list(model["emissions"]) == ODD_NAMES


@contextlib.contextmanager
def held_open(path, monkeypatch):
    """As Excel holds it: the file cannot be moved or removed, under any of its names."""

    def guarded(function):
        def call(*paths, **options):
            with contextlib.suppress(FileNotFoundError):
                if any(os.path.samestat(os.stat(x, **options), held) for x in paths):
                    raise PermissionError(13, "Permission denied")
            return function(*paths, **options)

        return call

    with path.open(), monkeypatch.context() as patch:
        held = path.stat()
        for name in () if os.name == "nt" else ("replace", "unlink"):
            patch.setattr(os, name, guarded(getattr(os, name)))
        yield


@pytest.mark.parametrize("locked", ["annotated.mtg", "vertices.csv", "summary.json", "plant.png"])
def test_an_open_file_leaves_the_folder_as_it_was(tmp_path, monkeypatch, pine_analysis, locked):
    earlier = dict.fromkeys(["annotated.mtg", "vertices.csv", "plant.png", "mine.txt"], "earlier")
    earlier["summary.json"] = json.dumps({"files": ["plant.png"]})
    for name, text in earlier.items():
        (tmp_path / name).write_text(text)
    refused = pytest.raises(me.InputError, match=f"{locked} cannot be written")
    with held_open(tmp_path / locked, monkeypatch), refused:
        pine_analysis.save(tmp_path, views=False)
    assert sorted(file.name for file in tmp_path.iterdir()) == sorted(earlier)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == earlier
