"""The charts of a sheet, with their freshly calculated numbers."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from gridrel.io.values import CellError
from gridrel_addin.cli.printing import format_value
from gridrel_addin.hosts.calc import Recalculation
from gridrel_addin.hosts.calc.addresses import split_reference
from gridrel_addin.hosts.calc.package import Package

_MOST_POINTS = 10_000
_PLACE = "row", "col"


class Series(NamedTuple):
    """An x is a number, or a category's name. Points with no value are left out of lines."""

    name: str
    points: list[tuple[Any, float]]
    colour: str
    is_dashed: bool


class Chart(NamedTuple):
    row: int
    title: str
    x_title: str
    y_title: str
    series: list[Series]
    has_columns: bool
    is_logarithmic: bool


def charts_of(package: Package, sheet: str, recalculation: Recalculation) -> list[Chart]:
    """Those that have anything to draw, from the top left."""
    found = []
    for drawing in package.related(package.sheets[sheet].part, "/drawing").values():
        parts = package.related(drawing, "/chart")
        for anchor in package.tree(drawing):
            for link in anchor.iterfind(".//{*}graphicData/{*}chart"):
                row, column = (int(anchor.findtext(f"{{*}}from/{{*}}{at}", "0")) for at in _PLACE)
                for part in (parts[key] for key in link.attrib.values() if key in parts):
                    found.append((row, column, _read(package.tree(part), row + 1, recalculation)))
    return [chart for *_, chart in sorted(found, key=lambda item: item[:2]) if chart.series]


def _read(tree: Any, row: int, recalculation: Recalculation) -> Chart:
    def values(parent: Any, *tags: str) -> list[Any]:
        references = (parent.findtext(f"{{*}}{tag}//{{*}}f") for tag in tags)
        sheet, area = split_reference(next(filter(None, references), ""))
        if not area or area.size > _MOST_POINTS:
            return []
        return [recalculation.value(sheet, *cell) for cell in area.cells()]

    def words(parent: Any, tag: str) -> str:
        if parent is None or (element := parent.find(f"{{*}}{tag}")) is None:
            return ""
        typed = "".join(text.text or "" for text in element.iter("{*}t", "{*}v"))
        return format_value(next(iter(values(parent, tag)), typed)).strip()

    def series() -> Iterator[Series]:
        for element in tree.iter("{*}ser"):
            pairs = zip(
                values(element, "xVal", "cat"), values(element, "yVal", "val"), strict=False
            )
            points = [
                (x, y)
                for x, y in pairs
                if type(y) is float
                and (y > 0 or not is_logarithmic)
                and (type(x) is float or (has_columns and type(x) is not CellError))
            ]
            paint = element.find("{*}spPr//{*}srgbClr")
            colour = "" if paint is None else paint.get("val", "")
            dash = element.find("{*}spPr//{*}prstDash")
            is_dashed = element.find("{*}spPr//{*}custDash") is not None or (
                dash is not None and dash.get("val") != "solid"
            )
            if points:
                colour = colour if re.fullmatch("[0-9A-Fa-f]{6}", colour) else "555555"
                yield Series(words(element, "tx"), points, f"#{colour}", is_dashed)

    has_columns = tree.find(".//{*}barChart") is not None
    is_logarithmic = tree.find(".//{*}logBase") is not None
    x_axis, y_axis = [*tree.iter("{*}catAx", "{*}valAx"), None, None][:2]
    titles = (words(parent, "title") for parent in (tree.find("{*}chart"), x_axis, y_axis))
    return Chart(
        row, next(titles), next(titles), next(titles), [*series()], has_columns, is_logarithmic
    )
