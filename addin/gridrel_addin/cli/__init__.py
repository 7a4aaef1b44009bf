"""The `gridrel` command. Each command imports what is heavy only when it runs."""

import gc
import io
import os
import sys
from typing import Annotated, TextIO

import typer

import gridrel
from gridrel_addin.cli import calc, call, doctor, functions, importing, install, report, templates

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
app.command()(calc.calc)
# A negative number is an argument, not an option.
app.command(context_settings={"ignore_unknown_options": True})(call.call)
app.command("import")(importing.import_case)
app.command()(report.report)
app.command()(functions.functions)
app.command()(templates.templates)
app.command()(install.install)
app.command()(install.uninstall)
app.command()(doctor.doctor)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"gridrel {gridrel.__version__}")
        raise typer.Exit


@app.callback()
def _gridrel(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Power-system reliability functions for spreadsheets."""


def _keep_every_letter(stream: TextIO) -> None:
    """Windows writes to a file or a pipe in its code page, which lacks most alphabets."""
    if isinstance(stream, io.TextIOWrapper):
        is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
        stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="backslashreplace")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        _keep_every_letter(stream)
    try:
        app(prog_name="gridrel")
    except gridrel.GridrelError as error:
        sys.exit(str(error))
    except Exception as error:
        sys.exit(f"a fault in gridrel ({type(error).__name__}: {error}); please report it")
    finally:
        # Or Python spends a tenth of a short command's time on a last search for garbage.
        gc.freeze()
