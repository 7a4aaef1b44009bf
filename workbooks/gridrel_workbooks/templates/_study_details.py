"""The sheets of study.xlsx that hold its calls and their whole tables.

Each call passes all of Hourly through the host, so there are as few as can be.
"""

import calendar
from collections.abc import Sequence
from typing import NamedTuple

from gridrel_workbooks.kit import Block, Book, Line, Sheet, add_chart, add_report, is_said
from gridrel_workbooks.kit.cells import quoted
from gridrel_workbooks.kit.fields import FIGURE, PERCENT, TEXT, WHOLE
from gridrel_workbooks.kit.verdict import checked

SYSTEM = "units,loads,ties,storage"
MONTHS = calendar.month_name[1:]
_AREAS, _WEATHER_YEARS, _CLASSES = 60, 100, 200
ENERGY = "[>=10]#,##0;[>=0.1]0.0;0.000"
_RISK = [
    ("Hours in deficit a year", FIGURE),
    ("Energy not served, MWh a year", ENERGY),
    ("Standard error of the hours", FIGURE),
    ("Standard error of the energy", ENERGY),
]
_ACCREDITATION = [
    ("Class", TEXT),
    ("Area", TEXT),
    ("Installed, MW", WHOLE),
    ("Worth of the next MW", PERCENT),
    ("Accredited, MW", WHOLE),
    ("Standard error of the worth", PERCENT),
]
# The functions' mends, as they are made in this workbook.
_MENDS = {
    "give the option years=": "on Settings, raise Years to simulate to ",
    "years: the system": "the system",
    ", or raise the load": "",
    "with the option area": "on Settings",
    "with the option fill_gaps=": "by setting Fill gaps, on Settings, to ",
}


class Options(NamedTuple):
    """Cells that hold the options of the calls, and the condition to accredit at the standard."""

    risk: str
    worth: str
    is_at_standard: str


class Shown(NamedTuple):
    """A table, and a cell that says why if it is missing or cut short."""

    table: Block
    reason: str


class Results(NamedTuple):
    options: Options
    areas: Shown
    weather_years: Shown
    risk_map: Shown
    accreditation: Shown


def add_sheets(book: Book) -> list[Sheet]:
    errors = (
        "A simulated figure is usually within two standard errors of the truth, and an exact one "
        "has none."
    )
    purposes = {
        ("Areas", "Risk in each area"): "Several areas can be short in the same hour, so their "
        f"hours add up to more than the system's. {errors}",
        ("Weather years", "Risk in each weather year"): "Each row is the risk if that weather "
        f"came. The whole system's figure is their mean, by their weights. {errors}",
        ("Months and hours", "Risk by month and by hour of the day"): "These are the whole "
        "system's hours in deficit in a mean year. An hour is named by its start.",
        ("Accreditation", "What each class is worth in each area"): "The worth of the next MW is "
        "the unserved energy that it saves, as a share of what a firm MW saves. It is lower "
        f"behind a full tie, and can pass 100% in the area that is shortest. {errors}",
    }
    return [book.sheet(*names, purpose, first_width=24) for names, purpose in purposes.items()]


def fill(sheets: Sequence[Sheet], options: Options) -> Results:
    areas, years, times, worth = sheets

    def risk_by(sheet: Sheet, by: str, label: str, rows: int) -> Shown:
        call = "REL_RISK_BY", f'"{by}",{SYSTEM},{options.risk}'
        return _report(sheet, *call, rows + 1, [(label, TEXT), *_RISK], f"risk_by_{by}")

    standard = f'IF({options.is_at_standard},"; target="&target&"; index="&standard_index,"")'
    accrediting = worth.book.add_formula(f"={options.worth}&{standard}")
    call = "REL_ACCREDIT", f"{SYSTEM},{accrediting}"
    return Results(
        options,
        risk_by(areas, "area", "Area", _AREAS),
        risk_by(years, "weather_year", "Weather year", _WEATHER_YEARS),
        _months_and_hours(times, f'{SYSTEM},"lolh",{options.risk}'),
        _report(worth, *call, _CLASSES, _ACCREDITATION, "accreditation", "Use fewer classes."),
    )


def with_mends_here(reason: str) -> str:
    for mend, here in _MENDS.items():
        reason = f"SUBSTITUTE({reason},{quoted(mend)},{quoted(here)})"
    return reason


def _why_not(function: str, arguments: str) -> str:
    return with_mends_here(checked(function, arguments))


def _report(
    sheet: Sheet,
    function: str,
    arguments: str,
    rows: int,
    columns: Sequence[tuple[str, str]],
    name: str,
    mend: str = "The answer on Start takes in all of them.",
) -> Shown:
    above, sheet.row = sheet.row, sheet.row + 1
    sheet.worksheet.set_column(1, len(columns) - 1, 16)
    call = f"{function}({arguments})"
    # A system that names no areas has one, called after the column of its load.
    words = {"system": "Whole system", "load": "The one area"}
    table = add_report(sheet, call, rows, columns, name=name, words=words, is_optional=True)
    is_cut = f"AND({is_said(table.cell(rows, 0))},NOT(ISNUMBER({table.cell(rows, 2)})))"
    notice = f"The sheet {sheet.name} has room for only {rows} rows, and is cut short. {mend}"
    cut = f'IF({is_cut},{quoted(notice)},"")'
    sheet.row = above
    return Shown(table, _reason(sheet, table.cell(1, 2), cut, _why_not(function, arguments)))


def _reason(sheet: Sheet, result: str, if_found: str, if_not: str) -> str:
    reason = sheet.book.add_formula(f"=IF(ISNUMBER({result}),{if_found},{if_not})")
    cell = Block(sheet.name, sheet.row, 0, sheet.row, 0)
    sheet.paragraph(f'=IF(is_fresh,{reason},"")', lines=2)
    sheet.warn_if(cell, "1")
    return cell.cell(0, 0)


def _months_and_hours(sheet: Sheet, arguments: str) -> Shown:
    array = sheet.book.add_array(f'=IFERROR(REL_RISK_MAP({arguments}),"–")', 13, 25)
    reason = _reason(sheet, array.cell(1, 1), '""', _why_not("REL_RISK_MAP", arguments))
    top, hours = sheet.row, [f"{hour:02}:00" for hour in range(24)]
    by_month = [array._replace(top=row, bottom=row, left=array.left + 1) for row in _rows(array)]
    by_hour = [array.column(hour + 1) for hour in range(24)]
    charts = []
    for column, label, names, parts in [
        (0, "Month", MONTHS, by_month),
        (3, "Hour", hours, by_hour),
    ]:
        sheet.row = top + 17
        sums = (f'=IF(COUNT({part})>0,SUM({part}),"–")' for part in parts)
        header, rows = [label, "Hours in deficit a year"], list(zip(names, sums, strict=True))
        table = sheet.table(header, rows, [TEXT, "0.000"], column)
        sheet.define(f"risk_by_{label.lower()}", table)
        charts.append((column, label, Line("Hours", table.column(0), table.column(1))))
    for column, label, line in charts:
        title, axes = f"Risk by {label.lower()}", ("", "Hours in deficit a year")
        add_chart(sheet, (top, column), title, axes, [line], "column", width=370 + 40 * column)
    return Shown(array, reason)


def _rows(table: Block) -> range:
    return range(table.top + 1, table.bottom + 1)
