"""`gridrel report`: a template's sheet Report, as one web page."""

from pathlib import Path
from typing import Annotated

import typer

from gridrel import NoAnswerError, UnreadableError
from gridrel.io.files.disk import check_output, read_bytes, write_file
from gridrel_addin.cli.calc import Settings, Verdict, read_settings
from gridrel_addin.cli.printing import format_value
from gridrel_addin.cli.workers import Scheduler, Workers, simulating_in_cells


def report(
    book: Annotated[
        Path, typer.Argument(help="Your copy of study.xlsx or outlook.xlsx. It is never changed.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The .html file to write.")],
    settings: Settings = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Recalculate a workbook, and write its report as one self-contained page.

    Writes nothing, and exits 1, if the workbook has no answer.
    """
    from gridrel_addin.cli.report._page import find_report, read_rows, write_page
    from gridrel_addin.hosts.calc import recalculate
    from gridrel_addin.hosts.calc.package import Package

    content = read_bytes(book)
    check_output(output, [book], overwrite=force)
    if output.suffix.lower() not in (".html", ".htm"):
        problem = "is to be a web page; give it a name that ends in .html"
        raise UnreadableError(str(output), problem, code="file_format")
    package = Package(content, book)
    cells = find_report(package)
    with simulating_in_cells(workers, scheduler):
        recalculation = recalculate(content, book, read_settings(settings), "auto")
    verdict = Verdict.of(recalculation)
    reasons = [] if verdict.has_answer else [verdict.withdrawal or verdict.answer]
    reasons += [f"{failed.address}: {failed.failure}" for failed in recalculation.failures]
    if reasons:
        problem = f"no report was written. {format_value(reasons[0])}"
        raise NoAnswerError(str(book), problem, code="no_report")
    rows = read_rows(package, recalculation, cells)
    write_file(
        output, write_page(package, recalculation, cells.sheet, rows).encode(), overwrite=force
    )
    print(*(format_value(row.cells[0]) for row in rows if row.role == "answer"))
