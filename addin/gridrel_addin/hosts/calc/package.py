"""An xlsx file to be changed. The parts that are not touched are written back byte for byte."""

from pathlib import Path

from lxml import etree

from gridrel.io.files.parts import MAIN, RELATIONS, Parts, zipped
from gridrel_addin.hosts.calc.addresses import Range, split_reference
from gridrel_addin.hosts.calc.sheet import Sheet, is_usual_worksheet


class Package(Parts):
    def __init__(self, content: bytes, path: Path) -> None:
        super().__init__(content, path)
        with self.reading():
            self.sheets = {
                name: Sheet(name, part, self)
                for name, part in self.all_sheets.items()
                if is_usual_worksheet(self.parts[part]) or self.tree(part).tag == f"{MAIN}worksheet"
            }
            if not self.sheets:
                raise ValueError

    def sheet(self, name: str) -> Sheet | None:
        """Whatever the case of its name."""
        return next(
            (s for key, s in self.sheets.items() if key.casefold() == name.casefold()), None
        )

    def place(self, name: str) -> Range | None:
        """The cells of one of the workbook's names, if it is a plain reference."""
        sheet, area = split_reference(self.definition(name) or "")
        return Range(sheet, area) if area and sheet in self.sheets else None

    @property
    def is_1904(self) -> bool:
        properties = self.workbook.find(f"{MAIN}workbookPr")
        return properties is not None and properties.get("date1904") in ("1", "true")

    def hidden_sheets(self) -> set[str]:
        sheets = self.workbook.iter(f"{MAIN}sheet")
        return {sheet.get("name") for sheet in sheets if sheet.get("state", "visible") != "visible"}

    def add_part(self, name: str, kind: str, content: bytes) -> None:
        """Add a part beside the workbook's own, and announce it."""
        self.parts[f"xl/{name}"] = content
        types, relations = self.tree("[Content_Types].xml"), self.tree("xl/_rels/workbook.xml.rels")
        etree.SubElement(
            types,
            types.tag.replace("}Types", "}Override"),
            PartName=f"/xl/{name}",
            ContentType=f"application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml",
        )
        etree.SubElement(
            relations, relations[0].tag, Id=f"rId{kind}", Type=f"{RELATIONS}/{kind}", Target=name
        )

    def replace_part(self, name: str, content: bytes) -> None:
        self.parts[name] = content
        self._trees.pop(name, None)

    def drop_part(self, ending: str) -> None:
        """Remove a part, and every mention of it."""
        if not any(name.endswith(ending) for name in self.parts):
            return
        self.parts = {name: part for name, part in self.parts.items() if not name.endswith(ending)}
        for name in self.parts:
            if name.endswith(("workbook.xml.rels", "[Content_Types].xml")):
                for entry in list(listing := self.tree(name)):
                    if entry.get("Target", entry.get("PartName", "")).endswith(ending):
                        listing.remove(entry)

    def contents(self) -> dict[str, bytes]:
        for sheet in self.sheets.values():
            sheet.put_in_order()
        changed = {
            name: etree.tostring(tree, encoding="UTF-8", standalone=True)
            for name, tree in self._trees.items()
        }
        return {name: changed.get(name, content) for name, content in self.parts.items()}

    def to_bytes(self) -> bytes:
        return zipped(self.contents())
