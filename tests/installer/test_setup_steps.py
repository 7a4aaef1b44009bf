"""The steps that the setup program leaves to Python, with a folder and mocks for Windows."""

import sys
from pathlib import Path

import pytest

from gridrel import UnreadableError
from gridrel_addin.hosts.excel import addin
from gridrel_addin.hosts.excel import installation as excel
from gridrel_addin.hosts.libreoffice import installation as libreoffice
from gridrel_addin.hosts.libreoffice import programs
from installer.files import gridrel_setup


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr(excel, "is_supported", lambda: True)
    monkeypatch.setattr(programs, "find", lambda name: None)
    for variable in ("APPDATA", "LOCALAPPDATA"):
        monkeypatch.setenv(variable, str(tmp_path / "Иван"))
    excel.addin_path().parent.mkdir(parents=True)

    def run(step):
        problem = tmp_path / "problem"
        code = gridrel_setup.main(step, str(problem))
        return code, problem.read_text("utf-16-le") if code else ""

    return run


def test_another_file_of_the_addins_name_stops_the_installation_and_stays(run):
    excel.addin_path().write_text("mine")
    code, problem = run("install")
    assert code == gridrel_setup.FAILED
    assert problem.startswith(str(excel.addin_path()))
    assert run("uninstall") == (0, "")
    assert excel.addin_path().read_text() == "mine"


def test_excel_keeps_the_addin_when_libreoffice_refuses(run, monkeypatch):
    def refuse():
        raise UnreadableError("LibreOffice", "is open")

    monkeypatch.setattr(programs, "find", Path)
    monkeypatch.setattr(libreoffice, "install", refuse)
    assert run("install") == (gridrel_setup.NOT_IN_LIBREOFFICE, "LibreOffice: is open")
    assert addin.read_stamp(excel.addin_path()).python == sys.executable


def test_uninstalling_leaves_the_addins_of_another_python(run, monkeypatch):
    excel.addin_path().write_bytes(addin.build_addin(Path("/their/python")))
    monkeypatch.setattr(programs, "find", Path)
    monkeypatch.setattr(libreoffice, "installed_version", lambda: "0.1.0.1")
    monkeypatch.setattr(libreoffice, "uninstall", lambda: pytest.fail("removed their extension"))
    assert run("uninstall") == (0, "")
    assert excel.addin_path().exists()
