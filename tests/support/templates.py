"""Filling a template with another system, in LibreOffice or the embedded engine, and drawing it.

python tests/support/templates.py FOLDER BOOK.xlsx...    draws each sheet as a PNG (needs pdftoppm)
"""

import math
import subprocess
import sys
import tempfile
from pathlib import Path

if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).parents[1])

from gridrel.io.files.chosen_ranges import Choice
from gridrel.io.files.sheets import read_sheet
from gridrel_addin.hosts.calc import recalculate
from gridrel_addin.hosts.calc.addresses import Area, address, split_reference
from gridrel_addin.hosts.calc.package import Package
from support.commands import WORKBOOKS
from support.office import Office, User


class Template:
    def __init__(self, name, folder=WORKBOOKS):
        self.path = folder / f"{name}.xlsx"
        self.package = Package(self.path.read_bytes(), self.path)
        self.names = {name.get("name"): name.text for name in self.package.defined_names()}

    def place(self, name):
        """The sheet and cells of a name or reference. For a table that grows, all its room."""
        text = self.names.get(name, name)
        choice = Choice.parse(text)
        return split_reference(choice.ranges[-1] if choice else text)

    def pasting(self, name, value):
        """The sheet, the cells to clear, the cells to fill, and the rows for them."""
        rows = [list(row) for row in value] if isinstance(value, list) else [[value]]
        sheet, room = self.place(name)
        # The first row of a sheet of data stays empty.
        top = max(room.top, 2)
        return (
            sheet,
            room,
            Area(top, room.left, top + len(rows) - 1, room.left + len(rows[0]) - 1),
            rows,
        )


class InOffice(Template):
    """An open copy. Each input is a value, or rows with their header. Index it by a name."""

    def __init__(self, office, name, **inputs):
        super().__init__(name)
        self.office = office
        office.open_copy(self.path)
        self.paste(**inputs)

    def paste(self, **inputs):
        # As one edit, so that no half-pasted system is calculated.
        edits = [self.pasting(*item) for item in inputs.items()]
        self.office.replace([[f"{s}!{old}", f"{s}!{new}", rows] for s, old, new, rows in edits])

    def __getitem__(self, name):
        # Calc calculates a cell when it is read, and the extension then mends what it must.
        self.office.values(name)
        self.office.settle()
        rows = self.office.values(name)
        return _trimmed(rows)

    def drawn(self, sheet="Start"):
        """The y values of each series of each chart, with no gaps."""
        self.office.drawn(sheet)
        self.office.settle()
        return [
            [[y for y in ys if not math.isnan(y)] for ys in chart]
            for chart in self.office.drawn(sheet)
        ]

    def errors(self):
        """The visible cells that show an error value."""
        self.office.visible_errors()
        self.office.settle()
        return self.office.visible_errors()


class Calculated(Template):
    """The same, by the embedded engine."""

    def __init__(self, name, **inputs):
        super().__init__(name)
        typed = {}
        for sheet, old, new, rows in (self.pasting(*item) for item in inputs.items()):
            for row, column in self.package.sheet(sheet).cells:
                if old.top <= row <= old.bottom and old.left <= column <= old.right:
                    typed[f"{sheet}!{address(row, column)}"] = None
            for place, value in zip(new.cells(), (v for row in rows for v in row), strict=True):
                typed[f"{sheet}!{address(*place)}"] = value
        self.recalculation = recalculate(self.path.read_bytes(), self.path, typed)

    def __getitem__(self, name):
        sheet, (top, left, bottom, right) = self.place(name)
        value = self.recalculation.value
        columns = range(left, right + 1)
        return _trimmed([[value(sheet, r, c) for c in columns] for r in range(top, bottom + 1)])


class Saved(Template):
    """The values as they were saved, which another test holds to a fresh calculation."""

    def __getitem__(self, name):
        sheet, area = self.place(name)
        return _trimmed(read_sheet(self.path.read_bytes(), self.path, f"{sheet}!{area}", name))


def _trimmed(rows):
    """One value, or the rows that are not blank."""
    if len(rows) == len(rows[0]) == 1:
        return rows[0][0]
    return [row for row in rows if any(cell is not None and str(cell).strip() for cell in row)]


def draw(office, folder, stem, most_rows=75):
    """A PNG of each visible sheet of the open workbook."""
    with tempfile.TemporaryDirectory() as scratch:
        sheets = office.print_each_sheet_on_a_page(most_rows)
        office.save(pdf := Path(scratch, "sheets.pdf"))
        for page, sheet in enumerate(sheets, 1):
            picture = Path(folder, f"{stem}-{page:02}-{sheet.replace(' ', '-')}")
            pages = ["-f", str(page), "-l", str(page), "-singlefile"]
            subprocess.run(["pdftoppm", "-png", "-r", "120", *pages, pdf, picture], check=True)
            print(f"{picture}.png")


def main(folder, *books):
    Path(folder).mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        user = User(Path(home))
        user.gridrel("install", "libreoffice").check_returncode()
        with Office(user.environment) as office:
            for book in map(Path, books):
                office.open_copy(book)
                draw(office, folder, book.stem)


if __name__ == "__main__":
    main(*sys.argv[1:])
