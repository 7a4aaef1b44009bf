"""Giving every column of a table of steps its field."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import attrgetter

import numpy as np

from gridrel.io.parsing.numbers import counts_up
from gridrel.io.parsing.timestamps import is_date
from gridrel.io.reader.context import named, option
from gridrel.io.reader.headers import label
from gridrel.io.reader.headings import contest
from gridrel.io.reader.schema import Strength
from gridrel.io.tables.time_series import blocks, labels
from gridrel.io.tables.time_series.areas import area_named, areas_in_columns
from gridrel.io.tables.time_series.axis import Axis, find_axis
from gridrel.io.tables.time_series.blocks import YEAR_LONG, Block, Quantity
from gridrel.io.tables.time_series.columns import Column
from gridrel.io.tables.time_series.load_column import choose_load, is_surely_load
from gridrel.io.tables.time_series.vocabulary import STEPS, WEIGHS_YEARS, without_unit
from gridrel.io.values import Cell
from gridrel.system import headers_named

_BY_NAME = ("sd", "hours", "weather_year", "year_weight")


@dataclass
class Layout:
    """What each column is. With a `stack`, the one load holds those of all its labels."""

    fields: dict[str, Column] = field(default_factory=dict)
    axis: Axis | None = None
    block: Block | None = None
    stack: Column | None = None
    loads: dict[str, Quantity] = field(default_factory=dict)  # by area
    profiles: list[Quantity] = field(default_factory=list)
    unused: list[Column] = field(default_factory=list)  # not yet reported


def are_labels(cells: Sequence[Cell], rows_below: int, takes_areas: bool) -> bool:
    """Whether a row that has numbers is a header: of years, of hours, or of numbered areas."""
    if blocks.are_years(cells, rows_below) or blocks.periods_of(cells):
        return True
    texts = [without_unit(label(cell)) for cell in cells]
    if not takes_areas or any(map(is_date, cells)):
        return False
    names = {name.casefold() for name in (*named("area"), *named("profile"))}
    others = [text for text in texts if not text.isdecimal() and text.casefold() not in names]
    if any(re.match(r"[-+.\d#]", text) and "_" not in text for text in others):
        return False
    if named("area"):
        return any(map(area_named, texts))
    is_block = len(cells) in (24, 48, 96) or rows_below + 1 in YEAR_LONG
    return texts == ["1"] or (len(cells) > 1 and not is_block)


def find_layout(columns: Sequence[Column], takes_areas: bool) -> Layout:
    """Names are tried first, then the times, then labels, and the load is among what is left."""
    argument = columns[0].table.argument
    areas = [column for column in columns if takes_areas and _is_area(column)]
    profiles = _profiles(_without(columns, areas))
    sure = [column for column in _without(columns, profiles) if is_surely_load(column.header)]
    named_loads = [*areas, *_without(sure, areas)]
    free = _without(columns, [*named_loads, *profiles])
    layout = Layout(_by_name(free, takes_areas))
    free = _without(free, list(layout.fields.values()))

    block = blocks.years_by_header(free)
    if named_loads and not (block and any(map(_is_profile, block.quantities))):
        block = None
    elif block is None:
        block = blocks.days_by_header(free)
    others = _without(free, block.columns if block else [])
    others = _without(others, _plainly_loads(others, bool(block or named_loads)))
    _find_times_and_labels(layout, others, block, may_be_stacked=not areas)
    timing = [column for _, column in layout.axis.columns] if layout.axis else []
    free = _without(free, [*timing, layout.stack, *layout.fields.values()])
    if not (block or named_loads):
        block = blocks.unlabelled_block(free, layout.axis)
    layout.block = block = block if block and _stands(block, layout, takes_areas) else None

    # A lone column is the load even if it holds no number, so that its cell is the error.
    numeric = [column for column in free if column.kind == "numbers" or column.table.width == 1]
    single = sorted(
        [*named_loads, *_without(numeric, block.columns if block else [])],
        key=attrgetter("position"),
    )
    in_block = block.quantities if block else []
    layout.profiles = [Quantity(column.header, [column]) for column in profiles]
    layout.profiles += filter(_is_profile, in_block)
    quantities = [Quantity(column.header, [column]) for column in single]
    quantities += [quantity for quantity in in_block if quantity not in layout.profiles]
    if takes_areas and not layout.stack:
        layout.loads, settled = areas_in_columns(quantities, columns, argument)
    else:
        settled = [choose_load(quantities, layout.stack, argument)]
        layout.loads = {"": settled[0]}
    used = [column for quantity in (*settled, *layout.profiles) for column in quantity.columns]
    layout.unused = _without([*free, *sure], used)
    if option("keep_profiles"):
        kept = [column for column in layout.unused if _may_be_profile(column)]
        layout.profiles += [Quantity(column.header, [column]) for column in kept]
        layout.unused = _without(layout.unused, kept)
    return layout


def _may_be_profile(column: Column) -> bool:
    has_sign = any(field.sign_in(column) for field in STEPS.fields)
    return column.kind == "numbers" and bool(column.header) and not has_sign


def _profiles(columns: Sequence[Column]) -> list[Column]:
    headers = [column.header for column in columns if column.kind != "times"]
    wanted = {header for name in named("profile") for header in headers_named(name, headers)}
    return [column for column in columns if column.header in wanted]


def _plainly_loads(columns: Sequence[Column], has_load: bool) -> list[Column]:
    """Those that are no times and no labels, however their numbers run."""
    numeric = [column for column in columns if column.kind == "numbers"]
    numeric = [column for column in numeric if not (column.says_time or column.calendar_part)]
    only = numeric if len(numeric) == 1 and not has_load else []
    return [*only, *(column for column in columns if column.field == "load")]


def _find_times_and_labels(
    layout: Layout, columns: Sequence[Column], block: Block | None, may_be_stacked: bool
) -> None:
    years = layout.fields.get("weather_year")
    layout.axis = axis = find_axis(columns, labels.count_runs(columns, years))
    columns = _without(columns, [column for _, column in axis.columns] if axis else [])
    if years is None and not (block and block.years):
        years = labels.find_years(columns, axis)
    if years:
        weights = [column for column in columns if WEIGHS_YEARS.fullmatch(column.words)]
        if len(weights) == 1:
            layout.fields.setdefault("year_weight", weights[0])
        layout.fields["weather_year"] = years
    if may_be_stacked:
        layout.stack = labels.find_areas(
            _without(columns, list(layout.fields.values())), axis, years
        )


def _stands(block: Block, layout: Layout, takes_areas: bool) -> bool:
    """Whether the times and the labels bear a block out."""
    if block.periods is not None:
        is_one_area = not takes_areas or layout.stack is not None or _is_one_area(block)
        return is_one_area and blocks.may_be_days(block, layout.axis)
    if years := layout.fields.get("weather_year"):
        raise years.error(
            "ambiguous_column", "stands beside a column for each year; give the years one way"
        )
    return True


def _is_area(column: Column) -> bool:
    return column.kind in ("numbers", "empty") and bool(area_named(column.header))


def _without(columns: Sequence[Column], others: Sequence[Column | None]) -> list[Column]:
    left_out = set(others)
    return [column for column in columns if column not in left_out]


def _is_profile(quantity: Quantity) -> bool:
    return any(headers_named(name, [quantity.name]) for name in named("profile"))


def _is_one_area(block: Block) -> bool:
    """With `loads`, 24 columns are the hours of one area's days only if no others are in sight."""
    first = block.columns[0]
    is_numbered = (
        not first.header or first.header.isdecimal() or first.says_time or is_date(first.header)
    )
    return len(named("area")) < 2 and bool(is_numbered or re.match(r"(?i)h[eb]?\d", first.header))


def _by_name(columns: Sequence[Column], takes_areas: bool) -> dict[str, Column]:
    fields = {}
    for name in _BY_NAME:
        found = [column for column in columns if column.field == name]
        found = [column for column in found if column.kind not in ("times", "empty")]
        own = [column for column in found if column.named and column.named.strength is Strength.OWN]
        found = own or found
        if len(found) > 1:
            raise contest(
                [column.named for column in found if column.named], found[0].table.argument
            )
        if found and not (name == "hours" and _numbers_the_steps(found[0], takes_areas)):
            fields[name] = found[0]
    return fields


def _numbers_the_steps(column: Column, takes_areas: bool) -> bool:
    """Whether "Hours" runs 1, 2, 3, and so is no step's length."""
    if len(column.cells) < 4 or not column.words.startswith(("hours", "часы")):
        return False
    if not counts_up(column.cells[:50]):
        return False
    if not takes_areas and np.isin(np.diff(column.numbers), (1, -23)).all():
        problem = 'may be the time, not each step\'s length; rename it to "time" or "duration"'
        raise column.error("unsure_column", problem)
    return takes_areas
