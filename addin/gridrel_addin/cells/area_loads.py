"""The `loads` argument: a column of steps for each area, or rows of area and load."""

import math
from dataclasses import replace

from gridrel.network import AreaLoads
from gridrel_addin.cells.headers import (
    Header,
    Layout,
    any_heading,
    find_header,
)
from gridrel_addin.cells.load import LOAD, SD, check_chronology
from gridrel_addin.cells.series import PROBABILITY
from gridrel_addin.cells.table import Table, used_rows
from gridrel_addin.cells.units import AREA
from gridrel_addin.cells.values import as_text, is_blank

_BY_ROW = Layout(
    [
        replace(AREA, required=True),
        replace(LOAD, loose=f"{LOAD.loose}, mean, imbalance, среднее, небаланс"),
        SD,
        replace(PROBABILITY, required=False),
    ]
)


def read_area_loads(value: object, argument: str) -> AreaLoads:
    rows = used_rows(value, argument)
    header = find_header(rows, argument, _BY_ROW)
    if header and {"area", "load"} <= header.headings.keys():
        table = Table(rows, argument, header)
        spread = [table.numbers(name, blank=math.nan) for name in ("sd", "probability")]
        areas, level = table.texts("area"), table.numbers("load")
        with table.locating():
            return AreaLoads.independent(areas, level, *spread)
    index = next(at for at, row in enumerate(rows) if not all(map(is_blank, row)))
    headings = {
        as_text(cell): any_heading(LOAD, as_text(cell), at) for at, cell in enumerate(rows[index])
    }
    table = Table(rows, argument, Header(index + 1, headings))
    check_chronology(table)
    return AreaLoads({name: table.numbers(name) for name in headings})
