"""Installing for Excel, and the doctor's checks of it, with a folder and mocks for Windows."""

import os
import sys
from importlib import metadata
from pathlib import Path

import pytest
from typer.testing import CliRunner

from gridrel_addin.cli import app
from gridrel_addin.hosts.excel import addin, installation, server, starting
from gridrel_addin.hosts.libreoffice import programs
from support.commands import gridrel
from support.diagnostics import raises


@pytest.fixture
def xlstart(tmp_path, monkeypatch):
    monkeypatch.setattr(installation, "is_supported", lambda: True)
    monkeypatch.setattr(programs, "find", lambda name: None)
    monkeypatch.setattr(starting, "dll_folder", lambda: tmp_path)
    monkeypatch.setenv("APPDATA", str(tmp_path / "Иван Петров"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "Иван Петров"))
    for bits in (32, 64):
        (tmp_path / f"xlwings{bits}-{metadata.version('xlwings')}.dll").touch()
    return tmp_path / "Иван Петров" / "Microsoft" / "Excel" / "XLSTART"


@pytest.fixture
def dll(monkeypatch):
    """As when Python starts. The real DLL is tested in tests/windows."""
    monkeypatch.setattr(starting, "call_through_dll", lambda *call: 8760.0)


def run(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def test_uninstall_removes_exactly_what_install_put_there(xlstart):
    xlstart.mkdir(parents=True)
    (xlstart / "PERSONAL.XLSB").touch()
    for _ in range(2):
        assert run("install").exit_code == 0
    assert addin.read_stamp(xlstart / "gridrel.xlam").python == sys.executable
    server.log_path().parent.mkdir()
    server.log_path().touch()
    assert run("uninstall", "excel").stdout == "excel: removed\n"
    assert run("uninstall").stdout == "excel: was not installed\n"
    files = [path.name for path in xlstart.parents[2].rglob("*") if path.is_file()]
    assert files == ["PERSONAL.XLSB"]


def test_another_file_of_that_name_is_left_alone(xlstart):
    xlstart.mkdir(parents=True)
    (xlstart / "gridrel.xlam").write_text("mine")
    for command, code in [("install", "file_exists"), ("uninstall", "not_our_file")]:
        with raises(code):
            run(command, "excel")
    assert (xlstart / "gridrel.xlam").read_text() == "mine"
    assert run("install", "excel", "--force").exit_code == 0


def test_to_only_builds_on_any_system(tmp_path):
    folder = tmp_path / "моя папка"
    assert gridrel("install", "excel", "--to", folder).returncode == 0
    assert [path.name for path in folder.iterdir()] == ["gridrel.xlam"]
    assert "already exists" in gridrel("install", "--to", folder).stderr
    assert gridrel("install", "--to", folder, "--force").returncode == 0
    assert {path.name for path in folder.iterdir()} == {"gridrel.xlam", "gridrel.oxt"}


def test_other_systems_are_pointed_to_libreoffice(monkeypatch):
    monkeypatch.setattr(installation, "is_supported", lambda: False)
    with raises("needs_windows"):
        run("install", "excel")


def test_the_doctor_passes_a_sound_installation(xlstart, dll):
    run("install")
    done = run("doctor")
    assert done.exit_code == 0
    assert "ok    Excel: a trial call gave the right result" in done.stdout


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        ({"xlwings": "0.1"}, "built for xlwings 0.1"),
        ({"python": "C:\\old\\python.exe"}, "another Python, C:\\old\\python.exe"),
        ({"checksum": 0}, "another version of gridrel"),
    ],
)
def test_the_doctor_finds_a_stale_addin(xlstart, dll, monkeypatch, change, finding):
    stale = addin.stamp(Path(sys.executable))._replace(**change)
    with monkeypatch.context() as earlier:
        earlier.setattr(addin, "stamp", lambda python: stale)
        run("install")
    done = run("doctor")
    assert done.exit_code == 1
    assert finding in done.stdout
    assert "gridrel install excel" in done.stdout


def test_the_doctor_finds_a_missing_dll_and_names_the_log(xlstart, tmp_path, monkeypatch):
    run("install")
    next(tmp_path.glob("xlwings64*")).unlink()
    monkeypatch.setattr(starting, "call_through_dll", lambda *call: 1 / 0)
    done = run("doctor")
    assert done.exit_code == 1
    assert ".dll is missing" in done.stdout
    assert "FAIL  Excel: division by zero" in done.stdout
    assert "excel.log" in done.stdout


@pytest.mark.parametrize("is_bundled", [False, True])
def test_the_doctor_advises_pip_only_where_there_is_one(xlstart, tmp_path, monkeypatch, is_bundled):
    python = tmp_path / "python"
    python.write_text("#!/bin/sh\necho broken\n")
    python.chmod(0o700)
    monkeypatch.setattr(sys, "executable", str(python))
    if is_bundled:
        (tmp_path / "gridrel.cmd").touch()
    run("install")
    next(tmp_path.glob("xlwings64*")).unlink()
    monkeypatch.setattr(starting, "call_through_dll", lambda *call: 1 / 0)
    printed = run("doctor").stdout
    assert printed.count("FAIL") == 3
    advice = (
        printed.count("gridrel-setup.exe"),
        printed.split().count("pip") + printed.count("pip,"),
    )
    assert advice == ((3, 0) if is_bundled else (0, 3))


def test_a_python_from_the_microsoft_store_is_refused_by_both_commands(xlstart, dll, monkeypatch):
    monkeypatch.setattr(sys, "base_prefix", r"C:\Program Files\WindowsApps\Python.3.12")
    with raises("store_python"):
        run("install", "excel")
    assert not xlstart.exists()
    assert "FAIL  Excel: this Python: is from the Microsoft Store" in run("doctor").stdout


def test_redirected_output_keeps_its_letters_whatever_the_code_page(tmp_path):
    # Python then writes ASCII to a pipe, as it writes the code page on Windows.
    plain = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    (tmp_path / "names.csv").write_text("Блок 可靠\n", encoding="utf-8")
    assert "Блок 可靠" in gridrel("call", "REL_PAD", tmp_path / "names.csv", 1, 1, env=plain).stdout
