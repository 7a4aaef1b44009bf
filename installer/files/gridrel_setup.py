"""The steps that the setup program leaves to the bundled Python.

Run as `python -m gridrel_setup STEP FILE`. A step that fails writes its problem to FILE in UTF-16,
since a pipe would lose the letters that the system's code page lacks.
"""

import math
import sys
from importlib import import_module
from pathlib import Path

# gridrel.nsi knows these exit codes, and gives them as its own.
FAILED, NOT_IN_LIBREOFFICE = 2, 4


class StepError(Exception):
    def __init__(self, problem: str, code: int = FAILED) -> None:
        super().__init__(problem)
        self.code = code


def check() -> None:
    """Loads what Excel's first formula will, which also compiles it."""
    from gridrel_addin import call

    import_module("gridrel_addin.hosts.excel.udfs")
    import_module("xlwings.com_server")
    # A firm 100 MW never meets 200 MW, so all hours of the year are short.
    result = call("REL_LOLE", 100.0, 200.0)
    if not isinstance(result, float) or not math.isclose(result, 8760):
        raise StepError(f"A trial call gave {result}.")


def install() -> None:
    from gridrel_addin.hosts.excel import addin
    from gridrel_addin.hosts.excel import installation as excel
    from gridrel_addin.hosts.libreoffice import installation as libreoffice
    from gridrel_addin.hosts.libreoffice import programs

    path = excel.addin_path()
    if path.exists() and addin.read_stamp(path) is None:
        raise StepError(f"{path} is damaged or was not written by gridrel. Move it away first.")
    excel.install()
    # Excel's add-in is now the new one, so nothing from here on may bring the old Python back.
    try:
        if programs.find("unopkg"):
            libreoffice.install()
    except Exception as error:
        raise StepError(str(error), NOT_IN_LIBREOFFICE) from error


def uninstall() -> None:
    """Leaves an add-in that the user has since installed from another Python."""
    from gridrel_addin.hosts.excel import addin
    from gridrel_addin.hosts.excel import installation as excel
    from gridrel_addin.hosts.libreoffice import extension, programs
    from gridrel_addin.hosts.libreoffice import installation as libreoffice

    ours = extension.extension_version(sys.executable)
    if programs.find("unopkg") and libreoffice.installed_version() == ours:
        libreoffice.uninstall()
    stamp = addin.read_stamp(excel.addin_path())
    if stamp and Path(stamp.python) == Path(sys.executable):
        excel.uninstall()


def main(step: str, problem_file: str) -> int:
    try:
        {"check": check, "install": install, "uninstall": uninstall}[step]()
    except Exception as error:
        problem = " ".join(str(error).splitlines()) or type(error).__name__
        # NSIS cuts a message at 1,024 letters, and adds some of its own.
        Path(problem_file).write_text(problem[:600], encoding="utf-16-le")
        return error.code if isinstance(error, StepError) else FAILED
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
