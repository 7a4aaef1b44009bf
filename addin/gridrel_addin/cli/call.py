"""`gridrel call`: one function, on numbers and files."""

from collections.abc import Sequence
from itertools import chain, repeat
from pathlib import Path
from typing import Annotated

import typer

from gridrel import GridrelError
from gridrel.diagnostics import Diagnostic, collect, gravest_first, only_warnings
from gridrel.io.files.disk import check_output, write_file
from gridrel.io.files.saving import as_file, check_kind
from gridrel_addin.cells.wording import in_commands
from gridrel_addin.cli.arguments import Given, assign, files_named, read_argument, row_in_file
from gridrel_addin.cli.printing import (
    complain,
    format_rows,
    format_value,
    rounded_if_sampled,
    to_json,
)
from gridrel_addin.cli.workers import Scheduler, Workers, simulating
from gridrel_addin.functions import find_function

_DIGITS = 10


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
    workers: Workers = None,
    scheduler: Scheduler = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show how each table was read.")
    ] = False,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            help='Rename or drop a file\'s columns, as in "load=ND; ignore=Price". Start with '
            '"units:" or the like to say which file.'
        ),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(help='Choose a file\'s rows, as in "Zone=North" or "Type<>WIND, PV".'),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also write it to a .csv or .xlsx file.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace that file if it exists.")] = False,
) -> None:
    """Call one function and print its result."""
    declared = find_function(function)
    if output:
        check_kind(output)
        check_output(output, files_named(arguments or []), overwrite=force)
    names = chain((argument.name for argument in declared.arguments), repeat(""))
    words = zip(arguments or [], names, strict=False)
    given = [Given(name, read_argument(text, name)) for text, name in words]
    assign(columns, where, given)
    with collect() as diagnostics:
        try:
            values = [argument.chosen() for argument in given]
            with simulating(declared, workers, scheduler):
                result = declared(*values)
        except GridrelError as error:
            error.row = row_in_file(given, error.argument, error.row)
            error.wording = in_commands
            raise
        finally:
            _print_diagnostics(diagnostics if explain else only_warnings(diagnostics), given)
    if as_json:
        print(to_json(result))
    elif isinstance(result, list):
        print("\n".join(format_rows(rounded_if_sampled(result), _DIGITS)))
    else:
        print(format_value(result, _DIGITS))
    # After printing, so that a long run is not lost to a file that cannot be written.
    if output:
        rows = result if isinstance(result, list) else [[result]]
        write_file(output, as_file(rows, output, declared.name), overwrite=force)


def _print_diagnostics(diagnostics: Sequence[Diagnostic], given: Sequence[Given]) -> None:
    for note in gravest_first(diagnostics):
        placed = note._replace(row=row_in_file(given, note.argument, note.row))
        complain(f"{note.kind}: {placed.message(in_commands)}")
