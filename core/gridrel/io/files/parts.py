"""An xlsx file as XML parts: how they refer to each other, and its names and tables."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from lxml import etree

from gridrel.errors import GridrelError, UnreadableError
from gridrel.io.files.disk import check_file_size

Element: TypeAlias = Any
MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PARSER = etree.XMLParser(resolve_entities=False, no_network=True)
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_STRICT = b"//purl.oclc.org/ooxml/"


class ExcelTable(NamedTuple):
    """`cells`, such as A1:D20, includes the header and the total row."""

    sheet: str
    cells: str
    columns: list[str]
    header_rows: int
    total_rows: int


class Parts:
    """`path` names it in messages."""

    def __init__(self, content: bytes, path: Path) -> None:
        self.path = path
        self._trees: dict[str, Element] = {}
        if content.startswith(_OLE_SIGNATURE):
            problem = "is encrypted or in the old .xls format; save it as .xlsx with no password"
            raise UnreadableError(str(path), problem, code="file_format")
        with self.reading():
            archive = zipfile.ZipFile(io.BytesIO(content))
            check_file_size(sum(part.file_size for part in archive.infolist()), path)
            self.parts = {name: archive.read(name) for name in archive.namelist()}
            if _STRICT in self.parts["_rels/.rels"]:
                fix = 'save it as the ordinary "Excel Workbook (.xlsx)"'
                problem = f"is a Strict Open XML workbook; {fix}"
                raise UnreadableError(str(path), problem, code="file_format")
            self.workbook_part = next(p for p in self.related("").values() if "workbook" in p)
            self.workbook, related = self.tree(self.workbook_part), self.related(self.workbook_part)
            # Of every kind, in the workbook's order.
            self.all_sheets: dict[str, str] = {
                sheet.attrib["name"]: related[sheet.get(f"{{{RELATIONS}}}id")]
                for sheet in self.workbook.iter(f"{MAIN}sheet")
            }
            self.tables = dict(self._tables())
        scopes = {str(at): sheet for at, sheet in enumerate(self.all_sheets)}
        # What each name, in lower case, stands for on a sheet or with None in the whole workbook.
        self.names: dict[tuple[str, str | None], str] = {
            (name.get("name").casefold(), scopes.get(name.get("localSheetId"))): name.text or ""
            for name in self.defined_names()
        }

    @contextmanager
    def reading(self) -> Iterator[None]:
        """A damaged part surfaces as almost any exception."""
        try:
            yield
        except (GridrelError, MemoryError):
            raise
        except Exception:
            problem = "is damaged or is not an .xlsx workbook; save it again as one"
            raise UnreadableError(str(self.path), problem, code="damaged_file") from None

    def tree(self, part: str) -> Element:
        """A part's XML. Changes to it are kept."""
        if part not in self._trees:
            with self.reading():
                self._trees[part] = etree.fromstring(self.parts[part], _PARSER)
        return self._trees[part]

    def related(self, part: str, kind: str = "") -> dict[str, str]:
        """The parts that it refers to, by their ids."""
        folder, name = posixpath.split(part)
        listing = self.parts.get(posixpath.join(folder, "_rels", f"{name}.rels"))
        with self.reading():
            targets = {
                element.get("Id"): posixpath.join(folder, element.attrib["Target"])
                for element in (etree.fromstring(listing, _PARSER) if listing else ())
                if element.get("Type", "").endswith(kind)
            }
        return {key: posixpath.normpath(target).lstrip("/") for key, target in targets.items()}

    def defined_names(self) -> list[Element]:
        return [name for name in self.workbook.iter(f"{MAIN}definedName") if name.get("name")]

    def definition(self, name: str, sheet: str | None = None) -> str | None:
        """A sheet's own names hide the workbook's."""
        return self.names.get((name, sheet), self.names.get((name, None)))

    def _tables(self) -> Iterator[tuple[str, ExcelTable]]:
        """Each table, with its name in lower case."""
        for sheet, sheet_part in self.all_sheets.items():
            for part in self.related(sheet_part, "/table").values():
                root = etree.fromstring(self.parts[part], _PARSER)
                columns = [_unescaped(c.attrib["name"]) for c in root.iter(f"{MAIN}tableColumn")]
                rows = int(root.get("headerRowCount", 1)), int(root.get("totalsRowCount", 0))
                table = ExcelTable(sheet, root.attrib["ref"], columns, *rows)
                yield root.attrib["displayName"].casefold(), table


def zipped(parts: Mapping[str, bytes | str], compression: int = zipfile.ZIP_DEFLATED) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            # A fixed date, so that equal content gives an equal file.
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return buffer.getvalue()


def _unescaped(name: str) -> str:
    """A line break in a header is saved as _x000a_."""
    return re.sub(r"_x([0-9A-Fa-f]{4})_", lambda match: chr(int(match[1], 16)), name)
