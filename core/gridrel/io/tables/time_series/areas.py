"""Which of a table's columns or labels are areas, and what each is called."""

import re
from collections.abc import Sequence

from gridrel.arrays import Floats
from gridrel.diagnostics import note
from gridrel.errors import UnreadableError
from gridrel.io.parsing.measures import phrase
from gridrel.io.reader.context import named
from gridrel.io.reader.totals import is_sum
from gridrel.io.tables.time_series.blocks import Quantity
from gridrel.io.tables.time_series.columns import Column
from gridrel.io.tables.time_series.load_column import (
    choose_load,
    is_surely_load,
    judged,
    load_heading,
    may_be_loads,
)
from gridrel.io.tables.time_series.unused import warn_of_unused
from gridrel.io.tables.time_series.vocabulary import (
    SAYS_LOAD,
    SAYS_PROFILE,
    SAYS_TOTAL,
    area_in,
    says_whose_load,
    without_unit,
)
from gridrel.io.values import as_text, shown
from gridrel.limits import MAX_AREAS, check_size
from gridrel.system import check_names

_FORMS = "put each area's name above its column of steps, or use the headers area and load"
_KIND_OF_AREA = re.compile(r"(?i)^(?:z|zone|area|region|bus|node)[\s_.-]*(?=\w)")


def area_named(header: str) -> str | None:
    """The area, of those that the other tables name, whose load a header or a label may be."""
    names = {name.casefold(): name for name in named("area")}
    for form in (header, without_unit(header), area_in(header)):
        if form.casefold() in names:
            return form
    return names.get(_KIND_OF_AREA.sub("", area_in(header)).casefold())


def choose_areas(names: Sequence[str], numbers: Sequence[Floats], argument: str) -> dict[int, str]:
    """By its place among the headers or labels, the name of each area. The rest are reported.

    One that the other tables do not name stays an area unless it is seen to be something else,
    since its load would otherwise be lost.
    """
    areas = {at: area for at, name in enumerate(names) if (area := area_named(name))}
    if len(areas) == len(names):
        return areas
    of_named = [numbers[at] for at in areas]
    several_say_load = sum(map(says_whose_load, names)) > 1
    for at, name in enumerate(names):
        if at in areas:
            continue
        others = [level for other, level in enumerate(numbers) if other != at]
        is_total = SAYS_TOTAL.fullmatch(area_in(name).casefold()) and len(names) > 1
        if is_total or (
            of_named and (is_sum(numbers[at], of_named) or is_sum(numbers[at], others))
        ):
            note(argument, "passed_over", f"{shown(name)}, which is a total")
        elif _says_profile(name) or (several_say_load and not says_whose_load(name)):
            warn_of_unused([name], argument)
        else:
            areas[at] = area_in(name)
    return dict(sorted(areas.items()))


def _says_profile(name: str) -> bool:
    return bool(SAYS_PROFILE.search(phrase(name)) and not SAYS_LOAD.search(phrase(name)))


def areas_in_columns(
    quantities: Sequence[Quantity], columns: Sequence[Column], argument: str
) -> tuple[dict[str, Quantity], list[Quantity]]:
    """Each area's load, and all the quantities that have now been read or reported."""
    matched = [quantity for quantity in quantities if area_named(quantity.name)]
    likely = may_be_loads(quantities)
    is_headed = columns[0].table.has_header
    nameless = [
        quantity for quantity in quantities if not quantity.name or is_surely_load(quantity.name)
    ]
    names = named("area")
    is_one_area = not matched and len(names) < 2 and (names or nameless or len(likely) < 2)
    if not is_headed and not (is_one_area and len(nameless) < 2):
        raise UnreadableError(argument, f"has no header; {_FORMS}", code="no_header")
    if is_one_area:
        load = choose_load(quantities, None, argument)
        return {_name_of_only_area(load, columns): load}, [load]
    found = [quantity for quantity in quantities if quantity in matched or quantity in likely]
    check_size(len(found), 10 * MAX_AREAS, argument, "columns", "select only the loads")
    for other in found:
        if not other.name:
            raise other.columns[0].error("no_header", f"has numbers but no name; {_FORMS}")
    if not matched:
        # With no names to go by, "Lake County" may be an area after all.
        warn_of_unused(
            [
                at.name
                for at in quantities
                if at.columns[0].is_irrelevant and not at.columns[0].is_setting
            ],
            argument,
        )
    numbers = [judged(quantity.columns[0]) for quantity in found] if found != matched else []
    chosen = choose_areas([quantity.name for quantity in found], numbers, argument)
    check_names(list(chosen.values()))
    return {name: found[at] for at, name in chosen.items()}, found


def _name_of_only_area(load: Quantity, columns: Sequence[Column]) -> str:
    """A header that names some other area keeps its name, so that the mismatch is refused."""
    is_generic = not load.name or load_heading(load.name) or SAYS_LOAD.search(phrase(load.name))
    if not is_generic or (
        says_whose_load(load.name) and not is_surely_load(load.name) and not named("area")
    ):
        return area_in(load.name)
    labels = (as_text(column.cells[0]) for column in columns if column.field == "area")
    return next(filter(None, [*named("area"), *labels, without_unit(load.name)]), "load")
