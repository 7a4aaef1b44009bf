"""`gridrel doctor`: check the installation, and say how to fix it."""

import math
import subprocess
import sys
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Literal, NamedTuple

import typer

import gridrel
from gridrel_addin.cli.install import Host, possible_hosts

# A firm 100 MW never meets 200 MW, so all hours of the year are short.
_TRIAL = ("REL_LOLE", 100.0, 200.0)
_TRIAL_RESULT = 8760.0

_BUNDLE_ADVICE = (
    "Close Excel and LibreOffice, and run gridrel-setup.exe again or unpack gridrel.zip afresh."
)
_START_ADVICE = (
    "Run `python -m pip install --force-reinstall pywin32 xlwings` and then "
    "`gridrel install excel`, and delete the folder %TEMP%\\gen_py."
)
_SECURITY_ADVICE = "Ask whether security software stops programs from starting pythonw.exe."
_EXCEL_ADVICE = (
    "If Python does not start from Excel, use an Excel that is not from the Microsoft Store, start "
    "it normally rather than as administrator, and ask whether security software stops Excel from "
    "starting other programs."
)


class Finding(NamedTuple):
    state: Literal["ok", "note", "FAIL"]
    text: str
    fix: str = ""


def doctor() -> None:
    """Check Python and each spreadsheet program. Exits 1 if something needs fixing."""
    checks = {"Python": _python, "Excel": _excel, "LibreOffice": _libreoffice}
    has_failed = False
    for subject, check in checks.items():
        for finding in _findings(check):
            print(f"{finding.state:4}  {subject}: {finding.text}", flush=True)
            for line in textwrap.wrap(
                finding.fix, 90, break_long_words=False, break_on_hyphens=False
            ):
                print(f"      {line}")
            has_failed |= finding.state == "FAIL"
    raise typer.Exit(int(has_failed))


def _findings(check: Callable[[], Iterator[Finding]]) -> Iterator[Finding]:
    try:
        yield from check()
    except gridrel.GridrelError as error:
        yield Finding("FAIL", str(error))
    except ImportError as error:
        advice = _repair("Install gridrel again with pip, which adds what it needs.")
        yield Finding("FAIL", str(error), advice)


def _is_bundled() -> bool:
    """Whether this is the Python that gridrel-setup.exe and gridrel.zip bring."""
    return Path(sys.executable).with_name("gridrel.cmd").exists()


def _repair(with_pip: str) -> str:
    """The bundled Python has no pip."""
    return _BUNDLE_ADVICE if _is_bundled() else with_pip


def _python() -> Iterator[Finding]:
    version = sys.version.split()[0]
    relation = "bundled with" if _is_bundled() else "with"
    yield Finding("ok", f"{version} at {sys.executable}, {relation} gridrel {gridrel.__version__}")
    if _is_bundled():
        yield Finding(
            "note", 'type any command below in the Start menu\'s "gridrel command prompt"'
        )
    # As the hosts start it: without this shell's PYTHONPATH or folder.
    program = f"import gridrel_addin; print(gridrel_addin.call{_TRIAL})"
    done = subprocess.run([sys.executable, "-E", "-P", "-c", program], capture_output=True)
    said = (done.stdout or done.stderr).decode(errors="replace").strip().rpartition("\n")[2]
    advice = _repair("Install gridrel into this Python with pip, without relying on PYTHONPATH.")
    yield _trial(said, advice)


def _excel() -> Iterator[Finding]:
    from gridrel_addin.hosts.excel import addin, installation, server, starting

    if Host.EXCEL not in possible_hosts():
        fix = "Excel for Mac and for the web cannot run it. Use LibreOffice or `gridrel calc`."
        yield Finding("note", "the add-in needs Windows", fix)
        return
    installation.refuse_store_python()
    path, again = installation.addin_path(), "Close Excel and run `gridrel install excel`."
    if not path.exists():
        yield Finding("note", "the add-in is not installed", again)
        return
    found, wanted = addin.read_stamp(path), addin.stamp(Path(sys.executable))
    dlls = map(starting.dll_path, (32, 64))
    if found is None:
        yield Finding("FAIL", f"{path} is damaged or is not ours", f"{again[:-2]} --force`.")
    elif found.python != wanted.python:
        yield Finding("FAIL", f"the add-in uses another Python, {found.python}", again)
    elif found.xlwings != wanted.xlwings:
        text = (
            f"the add-in was built for xlwings {found.xlwings}, but {wanted.xlwings} is installed"
        )
        yield Finding("FAIL", text, again)
    elif found != wanted:
        yield Finding(
            "FAIL", "the add-in is from another version of gridrel or another user", again
        )
    elif missing := next((dll for dll in dlls if not dll.exists()), None):
        fix = f"Run `python -m pip install --force-reinstall xlwings=={wanted.xlwings}`. {again}"
        yield Finding("FAIL", f"{missing} is missing", _repair(fix))
    else:
        yield Finding("ok", f"{path} matches xlwings {wanted.xlwings}")
    log = f"The log of Python's starts is {server.LOG_FILE}."
    start_advice = f"{_repair(_START_ADVICE)} {_SECURITY_ADVICE}"
    try:
        said = starting.call_through_dll(*_TRIAL)
    except Exception as error:  # pywin32's own cannot be named where it is missing
        yield Finding("FAIL", str(error), f"{log} {start_advice}")
        return
    yield _trial(str(said), start_advice)
    text = "that call started Python as the add-in does, but did not go through Excel"
    yield Finding("note", text, f"{_EXCEL_ADVICE} {log}")


def _libreoffice() -> Iterator[Finding]:
    from gridrel_addin.hosts.libreoffice import extension, installation
    from gridrel_addin.hosts.libreoffice.office.formulas import SERVICE

    if Host.LIBREOFFICE not in possible_hosts():
        yield Finding("note", "was not found", "If it is installed, put unopkg on the PATH.")
        return
    again = "Close LibreOffice and run `gridrel install libreoffice`."
    with installation.trial_profile() as profile:
        version = installation.installed_version(profile)
        if version is None:
            yield Finding("note", "the extension is not installed", again)
            return
        if version == extension.extension_version(sys.executable):
            yield Finding("ok", "the extension matches this gridrel and this Python")
        else:
            yield Finding("FAIL", "the extension is from another gridrel or another Python", again)
        said = installation.calculate("={}.{}({:g},{:g})".format(SERVICE, *_TRIAL), profile)
    yield _trial(said, f"On Linux, install the package python3-uno. {again}")


def _trial(said: str, fix: str) -> Finding:
    try:
        is_right = math.isclose(float(said), _TRIAL_RESULT)
    except ValueError:
        is_right = False
    if is_right:
        return Finding("ok", "a trial call gave the right result")
    return Finding("FAIL", f"a trial call gave {said or 'nothing'}", fix)
