"""The sheets that hold one area's fleet and load. They define the names `units` and `load`."""

from collections.abc import Mapping, Sequence

from gridrel_workbooks.datasets import rts79
from gridrel_workbooks.kit import Block, Book, Formula, Sheet, add_data_sheet, add_input_table
from gridrel_workbooks.kit.fields import (
    FRACTION,
    GENERAL,
    NON_NEGATIVE,
    POSITIVE,
    TEXT,
    decimals,
    one_of,
)
from gridrel_workbooks.kit.input_tables import LONG

_HOURS = 8736
_DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
_OPTIONS = {
    "load_sd_relative": ("Load uncertainty", FRACTION, "of the load", "such as 2%; blank for none"),
    "step_hours": ("Length of a load step", POSITIVE, "h", "blank for 1, or if the load has times"),
    "fill_gaps": ("Fill gaps in the load of up to", POSITIVE, "h", "blank refuses a gap"),
}

# The arguments that end a call on these sheets.
EXACTLY = '0,"exact",options'
TABLES = {"units": "Units", "load": "Load"}
LOAD_SHAPE = ("weekly", "daily", "hourly", "seasons")
OPTIONAL_UNIT_COLUMNS = (
    "maintenance_start",
    "derate",
    "derate_probability",
    "output_profile",
    "outage_profile",
)


def load_profile(peak: str) -> str:
    return f"REL_LOAD_PROFILE({peak},{','.join(LOAD_SHAPE)})"


def add_peak(sheet: Sheet) -> None:
    unused = "not used, since Hourly load holds your own figures"
    remark = f'=IF(shaped_hours>24,"scales the factors of Load shape","{unused}")'
    sheet.input("Peak load", "peak", rts79.PEAK, POSITIVE, "MW", remark, is_optional=True)


def add_load_options(sheet: Sheet) -> None:
    """A cell for each option of the load, and in a hidden row the name `options` for their text."""
    for name, (label, rule, unit, remark) in _OPTIONS.items():
        sheet.input(label, name, None, rule, unit, remark)
    text = "&".join(f'IF(ISBLANK({name}),"","; {name}="&{name})' for name in _OPTIONS)
    sheet.write(sheet.row, 0, "The options that the formulas pass", "status")
    sheet.write(sheet.row, 1, f'="per=year"&{text}', "status")
    sheet.worksheet.set_row(sheet.row, options={"hidden": True})
    sheet.define("options", Block(sheet.name, sheet.row, 1, sheet.row, 1))
    sheet.row += 1


def add_system_sheets(book: Book) -> None:
    """The load follows the name `peak`, until the user pastes over it."""
    add_data_sheet(
        book,
        "Units",
        "Generating units",
        "Give a row to each unit or group of equal units. Only capacity and outage rate are "
        "needed, and a column that you do not use may stay blank. MTTR is the mean time to repair. "
        "A unit is on maintenance only if it has a start week. Derate is the MW lost in a partial "
        "outage. For wind or solar, enter under Output profile the header of its column on Hourly "
        "load. The example is RTS-79 (IEEE Trans. PAS-98(6), 1979).",
        "units",
        rts79.UNITS,
        spare=OPTIONAL_UNIT_COLUMNS,
    )
    shape = book.add_array(f"={load_profile('peak')}", _HOURS, 1)
    room = add_data_sheet(
        book,
        "Hourly load",
        "Load, hour by hour",
        "The example is built from the peak on Start and the factors of Load shape. Your own load "
        "may have dates, a Weather year column, and wind or solar output beside it. Such an output "
        "counts once a row of Units names its header under Output profile.",
        "load",
        [["load"], *([Formula(f"={shape.cell(hour, 0)}")] for hour in range(_HOURS))],
        room=LONG,
        formats={"load": decimals(1)},
    )
    hours = room._replace(bottom=room.top + _HOURS).column(0)
    book.define("shaped_hours", book.add_formula(f"=IFERROR(SUMPRODUCT(1*({hours}={shape})),0)"))
    add_load_shape(book)


def add_load_shape(book: Book) -> None:
    sheet = book.sheet(
        "Load shape",
        "Weekly, daily and hourly load factors",
        "Each hour's load is the peak times its week's, day's and hour's factor, in percent. Weeks "
        "start on Monday. The example is RTS-79.",
        first_width=8,
    )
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
        add_input_table(sheet, name, rows, column=at, columns=rules)

    labels("Week", range(1, 53), 0)
    factors("weekly", {"Week's peak, %": rts79.WEEKLY}, 1)
    sheet.row = top
    seasons = [["season"], *([rts79.SEASON_NAMES[season - 1]] for season in rts79.SEASONS)]
    rule = {"season": ("Season", one_of(*rts79.SEASON_NAMES))}
    add_input_table(sheet, "seasons", seasons, column=2, columns=rule)
    labels("Day", _DAYS, 4)
    factors("daily", {"Day's peak, %": rts79.DAILY}, 5)
    labels("Hour ending", range(1, 25), 7)
    factors("hourly", rts79.HOURLY, 8)
    sheet.worksheet.set_column(8, 7 + len(rts79.HOURLY), 17)
    for gap in (3, 6):
        sheet.worksheet.set_column(gap, gap, 6)
