"""`gridrel import`: from another tool's case, or from published files, to a study or an outlook."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gridrel import GridrelError, OutOfRangeError, UnreadableError
from gridrel.diagnostics import Diagnostic, Option, Reference, collect, gravest_first, only_warnings
from gridrel.io import counted
from gridrel.io.files.disk import check_output, write_file
from gridrel.io.files.saving import as_file
from gridrel_addin.cells.wording import in_commands
from gridrel_addin.cli.arguments import Given, assign, files_named, read_argument, row_in_file
from gridrel_addin.cli.calc import Verdict, read_settings
from gridrel_addin.cli.printing import complain
from gridrel_addin.cli.workers import Scheduler, Workers, simulating_in_cells
from gridrel_addin.template_files import template_paths

if TYPE_CHECKING:
    from gridrel_addin.hosts.calc.filling import Columns, Template

_TABLES = ("units", "loads", "ties", "storage")
_DATES = ("online", "retired", "scenario")
_NOTES = "Import notes"
_KINDS = {"doubt": "Warning", "read": "Read", "assumed": "Assumed", "passed_over": "Ignored"}
_FLAGS = ("outages", "year", "accept_approximations", "step_hours", "fill_gaps")
_File = Annotated[str | None, typer.Option(help="A CSV or xlsx file, in place of a case.")]


def import_case(
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            help="A new .xlsx for the calculated workbook, or a folder for its tables.",
        ),
    ],
    case: Annotated[
        Path | None, typer.Argument(help="A PRAS, PyPSA, Antares or GenX case: a file or a folder.")
    ] = None,
    outages: Annotated[
        str | None, typer.Option(help="A file of class, outage_rate, mttr and perhaps unit_size.")
    ] = None,
    year: Annotated[int | None, typer.Option(help="PyPSA's investment period, or year.")] = None,
    accept_approximations: Annotated[
        bool,
        typer.Option("--accept-approximations", help="Go on even if they may change the answer."),
    ] = False,
    units: _File = None,
    loads: _File = None,
    ties: _File = None,
    storage: _File = None,
    forecast: Annotated[
        str | None,
        typer.Option(help="A file of year and peak. With it, the workbook is an outlook."),
    ] = None,
    candidates: Annotated[
        str | None, typer.Option(help="A file of what could be built, for that outlook.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(help='Rename or drop a file\'s columns, as in "units: class=Fuel".'),
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(help='Choose a file\'s rows, as in "units: Status=OP".')
    ] = None,
    step_hours: Annotated[float | None, typer.Option(help="For loads with no times.")] = None,
    fill_gaps: Annotated[
        float | None, typer.Option(help="Interpolate gaps of up to this many hours in the loads.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="A setting of the workbook, as years=2000."
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Turn another tool's case, or a few published files, into a calculated study or outlook.

    Exits 1 if the workbook was written but has no answer.
    """
    from gridrel.io import read_offer
    from gridrel.io.cases import RatesNeeded, cells_of, read_case, read_published

    files = dict(zip(_TABLES, (units, loads, ties, storage), strict=True))
    planned = {"forecast": forecast, "candidates": candidates}
    timing = {"step_hours": step_hours, "fill_gaps": fill_gaps}
    choices = {} if forecast else {"columns": columns, "where": where}
    of_case = {"year": year, "accept_approximations": accept_approximations}
    if not (case or (units and loads)):
        raise UnreadableError("import", "needs a case, or --units and --loads", code="missing")
    if candidates and not forecast:
        problem = "are for an outlook; add --forecast, with a table of year and peak"
        raise UnreadableError("--candidates", problem, code="missing")
    is_workbook = _is_workbook(output)
    _refuse(
        files | choices | timing if case else of_case, "a case" if case else "--units and --loads"
    )
    if not is_workbook:
        _refuse({"set": settings, "workers": workers, "scheduler": scheduler}, "a folder of tables")
    named = {name: text for name, text in (files | planned).items() if text}
    inputs = [*filter(None, [case]), *files_named([*named.values(), outages or ""])]
    written = dict.fromkeys([*_TABLES, *named, "notes"])
    for path in [output] if is_workbook else [output / f"{name}.csv" for name in written]:
        check_output(path, inputs, overwrite=force)

    given = [Given(name, read_argument(text, name)) for name, text in named.items()]
    try:
        with collect():
            rates = outages and read_argument(outages, "outages")
            assign(columns, where, given)
            read = {table.name: table.chosen() for table in given}
            growth, offered = read.pop("forecast", None), read.pop("candidates", None)
            with collect() as of_offer:
                offer = read_offer(offered, "candidates") if offered else []
            if case:
                system = read_case(case, rates, **of_case)  # type: ignore[arg-type]
            else:
                profiles = [name for candidate in offer for name in candidate.block.profile_names]
                system = read_published(**read, outages=rates, profiles=profiles, **timing)
        with collect() as later:
            system = system.changed(forecast=growth)
            tables = cells_of(system, offer)
    except GridrelError as error:
        error.wording, error.row = _as_flag, row_in_file(given, error.argument, error.row)
        if isinstance(error, RatesNeeded) and not outages:
            _offer_rates(error, output.parent / "rates.csv")
        raise
    notes = [
        note._replace(row=row_in_file(given, note.argument, note.row))
        for note in (*system.diagnostics, *only_warnings([*of_offer, *later]))
    ]
    print(repr(system.changed(diagnostics=())))
    for kind, text in zip(*_notes(notes).values(), strict=True):
        complain(f"{kind}: {text}")
    if not is_workbook:
        _write_tables(tables, notes, output, force)
        return
    template = _template("outlook.xlsx" if forecast else "study.xlsx")
    if len(tables["loads"]) > template.room("loads").columns:
        with collect():
            tables = cells_of(system, offer, merge_classes=True)
        text = "to fit the workbook, what varies and never fails is one row in each area"
        notes.append(Diagnostic("case", "doubt", text, code="merged"))
        complain(f"Warning: {text}")
    if not forecast and "outlook" in output.stem.casefold():
        complain("This is a study of one year. For an outlook, add --forecast.")
    sources = dict.fromkeys(_TABLES, case.resolve().name) if case else {}
    sources |= {name: Path(text).name for name, text in named.items()}
    _fill(template, tables, notes)
    typed = _about(sources, notes) | read_settings(settings)
    with simulating_in_cells(workers, scheduler):
        _calculate(template, typed, output, force)


def _is_workbook(output: Path) -> bool:
    if output.suffix.lower() in (".csv", ".xls", ".xlsm", ".ods") or (
        output.is_file() and output.suffix.lower() != ".xlsx"
    ):
        problem = "must end in .xlsx, or be a folder for the tables"
        raise UnreadableError(str(output), problem, code="unknown_file_type")
    return output.suffix.lower() == ".xlsx"


def _refuse(flags: Mapping[str, Any], what: str) -> None:
    for name, value in flags.items():
        if value is not None and value is not False:
            problem = f"does not go with {what}; leave it out"
            raise UnreadableError(_flag(name), problem, code="not_applicable")


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _as_flag(reference: Reference) -> str:
    if not isinstance(reference, Option) or reference.name not in _FLAGS:
        return in_commands(reference)
    is_bare = reference.value is None or reference.value is True
    return _flag(reference.name) if is_bare else f"{_flag(reference.name)} {reference.value}"


def _offer_rates(error: Any, path: Path) -> None:
    from gridrel.io.cases import RATE_HEADERS

    if not path.exists():
        rows = [RATE_HEADERS, *([name, None, None, None] for name in error.classes)]
        write_file(path, as_file(rows, path, ""))
        error.fix = f"they are now listed in {path}: fill it in, and add --outages {path}"


def _notes(notes: Sequence[Diagnostic]) -> dict[str, list[str]]:
    notes = gravest_first(notes)
    texts = [n.text(_as_flag) if n.argument == "case" else n.message(_as_flag) for n in notes]
    return {"Kind": [_KINDS[note.kind] for note in notes], "Note": texts}


def _write_tables(
    tables: Mapping[str, "Columns"], notes: Sequence[Diagnostic], folder: Path, force: bool
) -> None:
    tables = {**tables, "notes": _notes(notes)}
    for name in _TABLES:
        # One left from another case would be read as this one's.
        if name not in tables and (folder / f"{name}.csv").exists():
            headers = ["from", "to", "capacity"] if name == "ties" else ["power", "energy"]
            tables[name] = dict.fromkeys(headers, ())
    for name, columns in tables.items():
        path = folder / f"{name}.csv"
        write_file(path, as_file(_rows(columns), path, name), overwrite=force)
        print(path)


def _rows(columns: "Columns") -> Any:
    """A few at a time, since numbers as Python's objects take four times the memory."""
    yield list(columns)
    at_once = 2000
    for top in range(0, len(next(iter(columns.values()))), at_once):
        parts: list[Any] = [column[top : top + at_once] for column in columns.values()]
        yield from zip(*(getattr(part, "tolist", part.__iter__)() for part in parts), strict=True)


def _template(name: str) -> "Template":
    from gridrel_addin.hosts.calc.filling import Template

    return Template(next(path for path in template_paths() if path.name == name))


def _fill(
    template: "Template", tables: Mapping[str, "Columns"], notes: Sequence[Diagnostic]
) -> None:
    from gridrel.io.cases import label

    is_outlook = template.has("forecast")
    for name in (*_TABLES, "forecast", "candidates") if is_outlook else _TABLES:
        columns = dict(tables.get(name, {}))
        if is_outlook and name == "units":
            # A case has no dates, and entering them is the next thing that a planner does.
            blank = [None] * len(columns["capacity"])
            columns |= {key: blank for key in _DATES if key not in columns}
        if columns:
            _check_room(template, name, columns)
        if name != "loads":
            columns = {label(key): column for key, column in columns.items()}
        template.fill(name, columns)
    template.add_sheet(_NOTES, _notes(notes), [12, 120])


def _about(sources: Mapping[str, str], notes: Sequence[Diagnostic]) -> dict[str, object]:
    """What Start and the report say of where the tables came from."""
    warnings = sum(note.kind == "doubt" for note in notes)
    has = f"{counted(warnings, 'warning')} in" if warnings else "See"
    remark = f"From {sources['units'][:24]}. {has} {_NOTES}."
    return {"remark": remark} | {f"source_of_{name}": text for name, text in sources.items()}


def _calculate(
    template: "Template", inputs: Mapping[str, object], output: Path, force: bool
) -> None:
    from gridrel_addin.hosts.calc import recalculate

    complain(f"Calculating {output} ...")
    recalculation = recalculate(template.to_bytes(), output, inputs)
    write_file(output, recalculation.to_bytes(), overwrite=force)
    answer, withdrawal, caution, has_answer = Verdict.of(recalculation)
    print("\n".join(filter(None, [withdrawal or answer, caution])))
    if recalculation.named("has_warnings") is True:
        complain(*(f"Warning: {line}" for line in recalculation.named("doubts").splitlines()))
    complain(*dict.fromkeys(failed.failure for failed in recalculation.failures))
    raise typer.Exit(0 if has_answer and not recalculation.failures else 1)


def _check_room(template: "Template", name: str, columns: "Columns") -> None:
    room, rows = template.room(name), len(next(iter(columns.values())))
    if rows > room.rows or len(columns) > room.columns:
        problem = (
            f"has {rows:,} rows of {len(columns):,} columns, and the workbook holds {room.rows:,} "
            f"of {room.columns:,}; name a folder after -o, to have the tables as CSV files"
        )
        raise OutOfRangeError(name, problem, code="too_large")
