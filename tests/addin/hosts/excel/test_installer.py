"""Installing for Excel, and the doctor's checks of it, with a folder and mocks for Windows."""

import sys
from importlib import metadata
from pathlib import Path
from unittest.mock import MagicMock

import pytest
from typer.testing import CliRunner

from gridrel import GridrelError
from gridrel_addin.cli import app
from gridrel_addin.hosts.excel import addin, installation, server
from gridrel_addin.hosts.libreoffice import installation as libreoffice
from support.commands import gridrel


@pytest.fixture
def xlstart(tmp_path, monkeypatch):
    monkeypatch.setattr(installation, "is_supported", lambda: True)
    monkeypatch.setattr(libreoffice, "find_program", lambda name: None)
    monkeypatch.setattr(addin, "dll_folder", lambda: tmp_path)
    monkeypatch.setenv("APPDATA", str(tmp_path / "Иван Петров"))
    for bits in (32, 64):
        (tmp_path / f"xlwings{bits}-{metadata.version('xlwings')}.dll").touch()
    return tmp_path / "Иван Петров" / "Microsoft" / "Excel" / "XLSTART"


@pytest.fixture
def com(monkeypatch):
    """pywin32, as when the server answers."""
    pywin32 = MagicMock(com_error=LookupError)
    pywin32.Dispatch().CallUDF.return_value = 8760.0
    for name in ("pythoncom", "win32com", "win32com.client", "win32com.client.dynamic"):
        monkeypatch.setitem(sys.modules, name, pywin32)
    return pywin32


def run(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def test_uninstall_removes_exactly_what_install_put_there(xlstart):
    xlstart.mkdir(parents=True)
    (xlstart / "PERSONAL.XLSB").touch()
    for _ in range(2):
        assert run("install").exit_code == 0
    assert addin.read_stamp(xlstart / "gridrel.xlam").python == sys.executable
    assert run("uninstall", "excel").stdout == "excel: removed\n"
    assert run("uninstall").stdout == "excel: was not installed\n"
    files = [path.name for path in xlstart.parents[2].rglob("*") if path.is_file()]
    assert files == ["PERSONAL.XLSB"]


def test_another_file_of_that_name_is_left_alone(xlstart):
    xlstart.mkdir(parents=True)
    (xlstart / "gridrel.xlam").write_text("mine")
    for command, problem in [("install", "add --force"), ("uninstall", "not written by gridrel")]:
        with pytest.raises(GridrelError, match=problem):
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
    with pytest.raises(GridrelError, match=r"only in Excel for Windows.*libreoffice"):
        run("install", "excel")


def test_the_doctor_passes_a_sound_installation(xlstart, com):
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
def test_the_doctor_finds_a_stale_addin(xlstart, com, monkeypatch, change, finding):
    stale = addin.stamp(Path(sys.executable))._replace(**change)
    with monkeypatch.context() as earlier:
        earlier.setattr(addin, "stamp", lambda python: stale)
        run("install")
    done = run("doctor")
    assert done.exit_code == 1
    assert finding in done.stdout
    assert "gridrel install excel" in done.stdout


def test_the_doctor_finds_a_missing_dll_and_a_server_that_does_not_start(
    xlstart, com, tmp_path, monkeypatch
):
    run("install")
    next(tmp_path.glob("xlwings64*")).unlink()
    com.CoCreateInstance.side_effect = LookupError
    monkeypatch.setattr(server, "SERVER_MODULE", "no_such_server")
    done = run("doctor")
    assert done.exit_code == 1
    assert ".dll is missing" in done.stdout
    assert "Could not activate Python COM server" in done.stdout
    assert "No module named no_such_server" in done.stdout
    assert "pywin32" in done.stdout
