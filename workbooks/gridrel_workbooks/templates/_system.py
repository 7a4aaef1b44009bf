"""The sheets that hold one area's fleet and load. They define the names `units` and `load`."""

from collections.abc import Mapping, Sequence

from gridrel_workbooks.datasets import rts79
from gridrel_workbooks.kit import Block, Book, Line, Sheet, add_chart
from gridrel_workbooks.kit.fields import (
    FRACTION,
    GENERAL,
    NON_NEGATIVE,
    POSITIVE,
    TEXT,
    decimals,
    one_of,
)

_UNIT_ROOM = 2000
_HOURS = 8736
# A leap year of half-hours.
LOAD_ROOM = 17_568
_DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]

# The arguments that end a call on these sheets.
EXACTLY = '0,"exact",options'
# For a summary, whose figures differ in size.
FIGURE = "[>=1000]#,##0.0;[>=0.01]0.00000;0.0000000"


def load_profile(peak: str) -> str:
    return f"REL_LOAD_PROFILE({peak},weekly,daily,hourly,seasons)"


def add_study_inputs(sheet: Sheet) -> None:
    """The names `peak` and `options`, and a cell for each option."""
    sheet.input("Peak load", "peak", rts79.PEAK, POSITIVE, "MW", "scales the Load shape")
    options = {
        "load_sd_relative": (
            "Load uncertainty",
            FRACTION,
            "of the load",
            "such as 2%; blank for none",
        ),
        "step_hours": ("Length of a load step", POSITIVE, "h", "0.5 for half-hours; blank for 1"),
    }
    for name, (label, rule, unit, remark) in options.items():
        sheet.input(label, name, None, rule, unit, remark)
    text = "&".join(f'IF(ISBLANK({name}),"","{name}="&{name}&"; ")' for name in options)
    sheet.write(sheet.row, 0, "Options that these make, if any")
    sheet.write(sheet.row, 1, f"={text}", "remark")
    sheet.define("options", Block(sheet.name, sheet.row, 1, sheet.row, 1))
    sheet.row += 1


def add_summary(
    sheet: Sheet, formula: str, name: str, meanings: Sequence[str], column: int = 3
) -> Block:
    """A `quantity | value | unit` table, with what each row means from `column` on."""
    block = sheet.result_table(formula, len(meanings), [TEXT, FIGURE, TEXT], name=name)
    for row, meaning in enumerate(meanings, block.top + 1):
        sheet.write(row, column, meaning, "remark")
    return block


def add_units_sheet(book: Book) -> None:
    sheet = book.sheet(
        "Units",
        "Generating units",
        f"A row for each unit or group of equal units, up to {_UNIT_ROOM:,} rows. Capacity, outage "
        "rate and count are needed; MTTR gives the frequency of deficits. A row is on maintenance "
        "only if it has a start week. Derate is the MW lost in a partial outage. The example is "
        "RTS-79 (IEEE Trans. PAS-98(6), 1979).",
        first_width=20,
    )
    sheet.row += 1
    sheet.worksheet.freeze_panes(sheet.row + 1, 0)
    header, *units = rts79.UNITS
    spare = ["maintenance_start", "derate", "derate_probability"]
    rows = [header + spare, *(row + [None] * len(spare) for row in units)]
    sheet.input_table("units", rows, room=_UNIT_ROOM)


def add_load_sheets(book: Book) -> None:
    """They build the load from the name `peak`, which the caller defines."""
    _load_shape(book)
    sheet = book.sheet(
        "Hourly load",
        "Load, hour by hour",
        "Built from the peak and the factors of Load shape. To use your own hours, select all the "
        f"figures in column A, delete them, and paste up to {LOAD_ROOM:,} in their place.",
        first_width=14,
    )
    sheet.row += 1
    block = sheet.result_table(f"={load_profile('peak')}", _HOURS, [decimals(1)], header="Load, MW")
    room = block._replace(bottom=block.top + LOAD_ROOM)
    sheet.define("load", room)
    sheet.warn_beyond(room)
    sheet.worksheet.print_area(0, 0, 40, 9)
    first_week = block.column(0)._replace(bottom=block.top + 168)
    add_chart(
        sheet,
        (block.top, 2),
        "The first week",
        ("Hour", "Load, MW"),
        [Line("Load", None, first_week)],
        kind="line",
        x_axis={"interval_unit": 24, "interval_tick": 24},
    )


def _load_shape(book: Book) -> None:
    sheet = book.sheet(
        "Load shape",
        "Weekly, daily and hourly load factors",
        "Each hour's load is the peak times its week's, day's and hour's factor, in percent. Weeks "
        "start on Monday. The example is RTS-79.",
        first_width=8,
    )
    sheet.row += 1
    sheet.worksheet.set_column(2, 2, 18)
    top = sheet.row

    def labels(header: str, values: list[str] | range, column: int) -> None:
        number_format = GENERAL if isinstance(values, range) else TEXT
        sheet.row = top
        sheet.table([header], [[value] for value in values], [number_format], column)

    def factors(name: str, columns: Mapping[str, Sequence[float]], at: int) -> None:
        sheet.row = top
        rows = [list(columns), *zip(*columns.values(), strict=True)]
        rules = {header: (header, NON_NEGATIVE) for header in columns}
        sheet.input_table(name, rows, column=at, columns=rules)

    labels("Week", range(1, 53), 0)
    factors("weekly", {"Week's peak, %": rts79.WEEKLY}, 1)
    sheet.row = top
    seasons = [["season"], *([rts79.SEASON_NAMES[season - 1]] for season in rts79.SEASONS)]
    rule = {"season": ("Season", one_of(*rts79.SEASON_NAMES))}
    sheet.input_table("seasons", seasons, column=2, columns=rule)
    labels("Day", _DAYS, 4)
    factors("daily", {"Day's peak, %": rts79.DAILY}, 5)
    labels("Hour ending", range(1, 25), 7)
    factors("hourly", rts79.HOURLY, 8)
    for gap in (3, 6):
        sheet.worksheet.set_column(gap, gap, 6)
