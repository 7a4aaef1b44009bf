"""`gridrel calc`: recalculate a workbook."""

from collections import ChainMap, defaultdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from gridrel import UnreadableError
from gridrel.diagnostics import KINDS, Kind
from gridrel.io import counted, listing
from gridrel.io.files.disk import check_output, read_bytes, write_file
from gridrel.io.memory import collection_paused
from gridrel_addin.cells.wording import in_cells
from gridrel_addin.cli.printing import (
    as_warranted,
    complain,
    format_rows,
    format_value,
    standard_errors,
    to_json,
)
from gridrel_addin.cli.workers import Scheduler, Workers, simulating_in_cells

# The engine is imported only when this command runs.
if TYPE_CHECKING:
    from gridrel_addin.hosts.calc import Recalculation, Shown

_ROWS_SHOWN, _WIDE = 13, 10


Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change a cell or a defined name first."),
]


class Verdict(NamedTuple):
    """What a template's named cells say of its answer. Other workbooks say nothing."""

    answer: str
    withdrawal: str
    caution: str
    has_answer: bool

    @staticmethod
    def of(recalculation: "Recalculation") -> "Verdict":
        answer, withdrawal, caution = (
            format_value(recalculation.named(name)).strip()
            for name in ("answer", "input_warning", "caution_line")
        )
        has_answer = recalculation.named("has_answer")
        if type(has_answer) is not bool:
            # Older templates lack that cell, and the words that they were saved with cannot change.
            has_answer = not answer.startswith("There is no answer")
        return Verdict(answer, withdrawal, caution, has_answer and not withdrawal)


class Engine(StrEnum):
    AUTO = "auto"
    BUILTIN = "builtin"
    LIBREOFFICE = "libreoffice"


@collection_paused()
def calc(
    book: Annotated[Path, typer.Argument(help="An .xlsx workbook. It is never changed.")],
    settings: Settings = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write a copy with fresh values.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print every value, as JSON.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace the copy if it exists.")] = False,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show how each formula's tables were read.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 on any warning too.")] = False,
    engine: Annotated[
        Engine,
        typer.Option(
            help="What calculates the ordinary formulas. With auto, LibreOffice takes those that "
            "gridrel cannot vouch for, if it is installed."
        ),
    ] = Engine.AUTO,
    values_only: Annotated[
        bool, typer.Option("--values", help="Write the copy with values in place of formulas.")
    ] = False,
) -> None:
    """Recalculate a workbook and print each REL_ result.

    Exits 1 if a formula failed, or if a template withdraws its answer.
    """
    from gridrel_addin.hosts.calc import recalculate

    content = read_bytes(book)
    if output:
        check_output(output, [book], overwrite=force)
    elif values_only:
        raise UnreadableError("--values", "is for a copy; add -o copy.xlsx", code="needs_output")
    with simulating_in_cells(workers, scheduler):
        recalculation = recalculate(content, book, read_settings(settings), engine)
    try:
        is_sound = _report(recalculation, book, as_json, explain, strict)
    finally:
        # A long run is lost neither to a file that cannot be written nor to a closed pipe.
        if output:
            write_file(output, recalculation.to_bytes(not values_only), overwrite=force)
    hidden = recalculation.hidden_sheets
    tables = (f for f in recalculation.results if isinstance(f.value, list) or f.is_array)
    if output and not values_only and any(table.sheet not in hidden for table in tables):
        complain("For a reader with LibreOffice but not gridrel, add --values to keep the tables.")
    raise typer.Exit(0 if is_sound else 1)


def _report(
    recalculation: "Recalculation", book: Path, as_json: bool, explain: bool, strict: bool
) -> bool:
    from gridrel_addin.hosts.calc import shown_results

    results, shown = recalculation.results, shown_results(recalculation)
    seen_at = {item.result.address: item.address for item in shown}
    answer, withdrawal, caution, has_answer = Verdict.of(recalculation)
    if as_json:
        print(to_json({result.address: None if withdrawal else result.value for result in results}))
        complain(withdrawal, caution)
    elif withdrawal:
        print(withdrawal)
    elif results:
        print("".join(f"{words}\n\n" for words in (answer, caution) if words), end="")
        _print_results(recalculation, [item for item in shown if item.value != ""])
        if unseen := len(results) - len(shown):
            print(f"Left out: {counted(unseen, 'result')} on hidden sheets, which --json prints.")
    else:
        print(f"{book} has no REL_ formulas.")
    if outdated := recalculation.outdated:
        complain(
            f"{listing([formula.address for formula in outdated], most=1)}: saved with values that "
            "are out of date, as after an edit by another program; the results above are fresh"
        )
    has_warnings = _print_diagnostics(recalculation, seen_at, explain) or caution
    for failed in recalculation.failures:
        complain(f"{seen_at.get(failed.address, failed.address)}: {failed.failure}")
    return has_answer and not (recalculation.failures or (strict and has_warnings))


def read_settings(texts: list[str] | None) -> dict[str, str]:
    settings = {}
    for text in texts or []:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            problem = f'"{text}" is not NAME=VALUE; write, say, peak=3000'
            raise UnreadableError("--set", problem, code="bad_setting")
        settings[name.strip()] = value
    return settings


def _print_diagnostics(
    recalculation: "Recalculation", seen_at: dict[str, str], in_full: bool
) -> bool:
    """Each once, with the cells that it is about. Gives whether any is a warning."""
    cells: dict[tuple[Kind, str], dict[str, None]] = defaultdict(dict)
    for formula in sorted(recalculation.results, key=lambda cell: cell.address not in seen_at):
        for diagnostic in formula.diagnostics:
            if in_full or diagnostic.kind == "doubt":
                address = seen_at.get(formula.address, formula.address)
                cells[diagnostic.kind, diagnostic.message(in_cells)][address] = None
    for formula, what in recalculation.skipped:
        cells["doubt", f"not calculated, since it uses {what}"][formula.address] = None
    for kind, text in sorted(cells, key=lambda key: KINDS.index(key[0])):
        complain(f"{listing(list(cells[kind, text]), most=1)}: {kind}: {text}")
    return any(kind == "doubt" for kind, _ in cells)


def _print_results(recalculation: "Recalculation", shown: "list[Shown]") -> None:
    own_errors = [standard_errors(recalculation.tables_of(item.result)) for item in shown]
    errors = dict(ChainMap(*own_errors))
    headings = []
    for item in shown:
        function = next((name for name in item.result.functions if name != "REL_PAD"), "REL_PAD")
        headings.append([item.address, function, item.label[:48]])
    width = max(map(len, lines := format_rows(headings)), default=0)
    for line, item, is_sampled in zip(lines, shown, own_errors, strict=True):
        if not isinstance(item.value, list):
            value = as_warranted(item.value, errors)
            print(f"{line:{width}}  {value} {format_value(item.unit)}".rstrip())
            continue
        print(line)
        rows = [row for row in item.value if any(cell not in ("", None) for cell in row)]
        first = rows if len(rows) <= _ROWS_SHOWN else rows[:4]
        digits = 3 if is_sampled or len(item.value[0]) > _WIDE else 7
        for row in format_rows([[as_warranted(c, errors, digits) for c in row] for row in first]):
            print(f"    {row}")
        if len(first) < len(rows):
            print(f"    ... {len(rows) - len(first):,} more rows")
