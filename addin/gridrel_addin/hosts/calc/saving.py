"""Writing fresh values into a workbook's formula cells and charts."""

from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from typing import Any

from lxml import etree

from gridrel.io.files.parts import MAIN, Element
from gridrel.io.files.saving import as_xml_text
from gridrel_addin.hosts.calc.addresses import Area, split_reference
from gridrel_addin.hosts.calc.cells import FormulaResult
from gridrel_addin.hosts.calc.inputs import unshare
from gridrel_addin.hosts.calc.package import Package
from gridrel_addin.hosts.calc.sheet import Sheet
from gridrel_addin.hosts.calc.values import as_rows

CURRENT_EXCEL = 191029
_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"
_SPILL_METADATA = f"""<metadata xmlns="{MAIN[1:-1]}"
 xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">
<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000" copy="1"
 pasteAll="1" pasteValues="1" merge="1" splitFirst="1" rowColShift="1" clearFormats="1"
 clearComments="1" assign="1" coerce="1" cellMeta="1"/></metadataTypes>
<futureMetadata name="XLDAPR" count="1"><bk><extLst>
<ext uri="{{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}}">
<xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext></extLst></bk></futureMetadata>
<cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>"""


def save_values(
    package: Package,
    values: Mapping[tuple[str, int, int], Any],
    value_at: Callable[[str, int, int], Any],
) -> None:
    """`values` has each formula's result by sheet, row and column; `value_at` gives any cell's."""
    for sheet in package.sheets.values():
        # Clear first, since one table may now spill where another was.
        for area in sheet.arrays():
            sheet.clear(area)
        for row, column, formula in sheet.formulas():
            value = values[sheet.name, row, column]
            if isinstance(value, list) and formula.get("t") in (None, "normal"):
                formula.set("t", "array")
                _mark_as_spilling(package, sheet.cells[row, column])
            _save_formula(sheet, row, column, formula, value)
    settings = package.workbook.find(f"{MAIN}calcPr")
    if settings is not None and None not in values.values():
        # Or Excel calculates on opening, which without the add-in gives #NAME?.
        settings.attrib.pop("fullCalcOnLoad", None)
        settings.set("calcId", str(max(int(settings.get("calcId", 0)), CURRENT_EXCEL)))
    for part in package.parts:
        if part.startswith("xl/charts/chart") and part.endswith(".xml"):
            for reference in package.tree(part).iter(f"{_CHART}numRef", f"{_CHART}strRef"):
                _save_chart_data(package, reference, value_at)


def drop_formulas(package: Package, formulas: Iterable[FormulaResult]) -> None:
    """Put each one's values in its place."""
    package.drop_part("calcChain.xml")
    for sheet in package.sheets.values():
        if sheet.shared:
            unshare(sheet, sheet.shared)
    for formula in formulas:
        for place, value in zip(formula.area.cells(), chain(*formula.rows), strict=False):
            package.sheets[formula.sheet].type_in(*place, value)


def _mark_as_spilling(package: Package, cell: Element) -> None:
    """Without this mark, the table would be cut to today's size when it next grows."""
    if "xl/metadata.xml" not in package.parts:
        package.add_part("metadata.xml", "sheetMetadata", _SPILL_METADATA.encode())
    first = package.tree("xl/metadata.xml").find(f"{MAIN}metadataTypes/{MAIN}metadataType")
    if first is not None and first.get("name") == "XLDAPR":
        cell.set("cm", "1")


def _save_formula(sheet: Sheet, row: int, column: int, formula: Element, value: Any) -> None:
    rows = as_rows(value)
    area = Area(row, column, row + len(rows) - 1, column + len(rows[0]) - 1)
    if formula.get("t") == "array" and value is not None:
        formula.set("ref", str(area))
    for place, cell in zip(area.cells(), chain(*rows), strict=True):
        sheet.set_value(*place, cell)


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
            text = as_xml_text(value) if isinstance(value, str) else f"{value:.15g}"
            etree.SubElement(point, f"{_CHART}v").text = text
