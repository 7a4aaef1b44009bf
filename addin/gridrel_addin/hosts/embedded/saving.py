"""Writing fresh values into a workbook's formula cells and charts."""

from collections.abc import Callable, Mapping
from typing import Any

from lxml import etree

from gridrel_addin.hosts.embedded.package import Area, Element, Package, Sheet, split_reference

_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"


def save_values(
    package: Package,
    values: Mapping[tuple[str, int, int], Any],
    value_at: Callable[[str, int, int], Any],
) -> None:
    """`values` has each formula's result by sheet, row and column; `value_at` gives any cell's."""
    for sheet in package.sheets:
        formulas = list(sheet.formulas())
        # Clear first, since one table may now spill where another was.
        for _, _, formula in formulas:
            area = Area.parse(formula.get("ref", "")) if formula.get("t") == "array" else None
            for place in area.cells() if area else ():
                sheet.set_value(*place, None)
        for row, column, formula in formulas:
            _save_formula(sheet, row, column, formula, values[sheet.name, row, column])
    for part in package.parts:
        if part.startswith("xl/charts/chart") and part.endswith(".xml"):
            for reference in package.tree(part).iter(f"{_CHART}numRef", f"{_CHART}strRef"):
                _save_chart_data(package, reference, value_at)


def _save_formula(sheet: Sheet, row: int, column: int, formula: Element, value: Any) -> None:
    rows = value if isinstance(value, list) else [[value]]
    area = Area(row, column, row + len(rows) - 1, column + len(rows[0]) - 1)
    if formula.get("t") == "array" or (isinstance(value, list) and formula.get("t") is None):
        formula.set("t", "array")
        formula.set("ref", str(area))
    for place, cell in zip(area.cells(), (cell for each in rows for cell in each), strict=True):
        sheet.set_value(*place, 0.0 if cell is None else cell)


def _save_chart_data(
    package: Package, reference: Element, value_at: Callable[[str, int, int], Any]
) -> None:
    """A chart keeps a copy of its data, which previews show in place of the cells."""
    name, area = split_reference(reference.findtext(f"{_CHART}f") or "")
    sheet = package.sheet(name)
    cache = next(reference.iterchildren(f"{_CHART}numCache", f"{_CHART}strCache"), None)
    if sheet is None or area is None or cache is None:
        return
    values = [value_at(sheet.name, *place) for place in area.cells()]
    cache[:] = cache.findall(f"{_CHART}formatCode")
    etree.SubElement(cache, f"{_CHART}ptCount", val=str(len(values)))
    for index, value in enumerate(values):
        if type(value) in (float, int) or (type(value) is str and cache.tag.endswith("strCache")):
            point = etree.SubElement(cache, f"{_CHART}pt", idx=str(index))
            text = value if isinstance(value, str) else f"{value:.15g}"
            etree.SubElement(point, f"{_CHART}v").text = text
