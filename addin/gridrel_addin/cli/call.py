"""`gridrel call`: one function, on numbers and files."""

import csv
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from gridrel import UnreadableError
from gridrel_addin.cli.printing import format_rows, format_value, to_json
from gridrel_addin.cli.workers import simulating
from gridrel_addin.files.delimited import read_delimited
from gridrel_addin.files.disk import read_bytes
from gridrel_addin.functions import find_function

_DIGITS = 10
_WORKBOOK = re.compile(r"(.+\.xls[xmb]?)(?::(.*))?", re.IGNORECASE)
_TEXT_FILE = re.compile(r".+\.(csv|tsv|txt)", re.IGNORECASE)


def call(
    function: Annotated[str, typer.Argument(help="A function, such as REL_LOLE.")],
    arguments: Annotated[
        list[str] | None,
        typer.Argument(
            help="Numbers, words, CSV or xlsx files (book.xlsx:Units!A1:D20 for a part), "
            "or tables such as {100,0.05;200,0.04}. A dash skips an optional one."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print all digits, as JSON.")] = False,
    workers: Annotated[
        int | None, typer.Option(help="Share a simulation between this many processes.")
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(help="Run a simulation on the Dask scheduler at this address."),
    ] = None,
) -> None:
    """Call one function and print its result."""
    declared = find_function(function)
    names = iter(argument.name for argument in declared.arguments)
    given = [read_argument(text, next(names, "")) for text in arguments or []]
    with simulating(declared, workers, scheduler):
        result = declared(*given)
    if as_json:
        print(to_json(result))
    elif isinstance(result, list):
        print("\n".join(format_rows(result, _DIGITS)))
    else:
        print(format_value(result, _DIGITS))


def read_argument(text: str, name: str) -> Any:
    """A word of the command line as a cell or a range."""
    if text == "-":
        return None
    if text.startswith("--"):
        raise UnreadableError(text, "is not an option; see gridrel call --help")
    if text.startswith("{") and text.endswith("}"):
        rows = re.findall(r'(?:"[^"]*"|[^;])+', text[1:-1])
        return list(csv.reader((row.replace("\n", " ") for row in rows), skipinitialspace=True))
    if workbook := _WORKBOOK.fullmatch(text):
        from gridrel_addin.files.sheets import read_sheet

        path = Path(workbook[1])
        return read_sheet(read_bytes(path), path, workbook[2] or "", name)
    if _TEXT_FILE.fullmatch(text):
        rows = read_delimited(read_bytes(Path(text)), text)
        if not any(map(any, rows)):
            raise UnreadableError(text, "is empty; check that it is the right file")
        return rows
    return text
