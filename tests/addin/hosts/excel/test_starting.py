"""The command that starts Python, run here as far as it goes without pywin32."""

import os
import subprocess
import sys
from pathlib import Path

from gridrel_addin.hosts.excel import server
from gridrel_addin.hosts.excel.starting import server_command
from support.diagnostics import raises

PYTHON = Path(sys.executable)


def test_a_spoilt_environment_is_fixed_and_the_cause_of_a_failure_is_logged(tmp_path, monkeypatch):
    local = tmp_path / "Иван 'Ваня' 李 $(x) 100%"
    local.mkdir()
    monkeypatch.setenv("LOCALAPPDATA", str(local))
    command = server_command(PYTHON)
    assert command.isascii()
    assert command.count("$(") == 1
    _, _, flags, program, words = command.split('"')
    spoilt = {"LOCALAPPDATA": str(tmp_path / "???? '????' ?"), "PYTHONHOME": str(tmp_path)}
    arguments = [PYTHON, *flags.split(), program, *words.split()]
    assert subprocess.run(arguments, env=os.environ | spoilt, timeout=120).returncode == 1
    logged = (local / "gridrel" / "excel.log").read_text(encoding="utf-8").splitlines()
    assert logged[0].endswith(f"starting {PYTHON}")
    assert logged[-1].startswith("ImportError: Couldn't find 'pywin32'")


def test_a_command_that_would_overrun_the_dlls_buffer_is_refused(monkeypatch):
    monkeypatch.setattr(server, "__file__", "C:\\" + "可" * 230)
    with raises("path_too_long"):
        server_command(PYTHON)
