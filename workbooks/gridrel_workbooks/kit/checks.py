"""The hidden sheet that watches the inputs, with formulas that need no add-in.

Each input has a checksum. The add-in echoes it, so the two differ when an input has changed and
the add-in has not run. The example's checksum is saved beside them.
"""

from collections.abc import Container
from itertools import product
from typing import NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range
from xlsxwriter.worksheet import Worksheet

from gridrel_workbooks.kit import checksums
from gridrel_workbooks.kit.cells import Block, is_said, quoted

SHEET = "Checks"
_HEADER = ["Input", "Checksum", "Echo", "Example's", "Tolerance", "Is fresh", "Is the example's"]
_HEADER += ["Range in use", "Characters' positions, then the checksums' parts"]
_SUM, _ECHO, _EXAMPLE, _TOLERANCE, _IS_FRESH, _IS_EXAMPLE, _CHOICE, _POSITIONS, _PARTS = range(
    1, 10
)
_ACROSS = Block(SHEET, 0, _PARTS, 0, _PARTS + checksums.CHARACTERS - 1)
_DOWN = Block(SHEET, 1, _POSITIONS, checksums.CHARACTERS, _POSITIONS)
# The sizes that a name chooses from, beside that of its room. LibreOffice allows 30 in all.
_SHORT, _SHORT_WIDTHS = (64, 512), (12,)
_LONG, _LONG_WIDTHS = (9000, 27_000, 90_000, 270_000), (2, 5, 11, 26)
_WIDE, _WIDE_WIDTHS = 100, (5, 11, 26, 80)
# With no more room than this, a table keeps its width. On a sheet of its own it has two heights.
_MOST_CELLS, _FEW_ROWS = 5000, 16
_PRIME = 999_999_937


class Input(NamedTuple):
    """`is_data` marks what belongs to the system studied, unlike a seed or a choice of method."""

    name: str
    label: str
    room: Block
    is_data: bool

    @property
    def placed(self) -> str:
        sheet = self.room.sheet
        return self.label if sheet in ("Start", self.label) else f"{self.label} on {sheet}"


class Checks:
    def __init__(self) -> None:
        self.inputs: list[Input] = []
        self._rows: dict[str, int] = {}
        self._warnings: list[str] = []
        self._cautions: list[str] = []

    def watch(self, watched: Input) -> str:
        """Gives what the input's name is to stand for.

        A host is slow to pass blank cells, so the name chooses the smallest of some ranges that
        holds the whole table. With OFFSET or A1:INDEX, Excel would recalculate on opening.
        """
        self.inputs.append(watched)
        ranges = ",".join(map(str, _ranges(watched.room)))
        choice = self._cell(watched.name, _CHOICE)
        return f"CHOOSE({choice},{ranges})" if len(_ranges(watched.room)) > 1 else ranges

    def warn(self, condition: str, text: str) -> None:
        """While the condition holds, the text takes the place of every answer."""
        self._warnings.append(_said_if(condition, text))

    def caution(self, condition: str, text: str) -> None:
        """While the condition holds, the text stands under the answer."""
        self._cautions.append(_said_if(condition, text))

    def warn_beyond(self, room: Block, rows: int, columns: int) -> None:
        """Warn of entries in this many rows below the room, or columns to its right."""
        text = f"{room.sheet} has entries outside {xl_range(*room[1:])}, which are not read."
        # LibreOffice 7.4 miscounts a range that lies wholly in columns which were never used.
        around = room._replace(bottom=room.bottom + rows, right=room.right + columns)
        self.warn(f"COUNTA({around})>COUNTA({room})", text)

    def is_example(self, *names: str) -> str:
        """A condition: these inputs, or else all, are as they were shipped."""
        cells = ",".join(self._cell(name, _IS_EXAMPLE) for name in names)
        return f"MIN({cells})=1" if names else "is_example"

    def left_as_shipped(self, sheets: Container[str]) -> str:
        """Once some of the data are the user's own, a list of the others on these sheets."""
        data = [entry for entry in self.inputs if entry.is_data]
        labels = "&".join(
            f"IF(AND({self.is_example(entry.name)},{self._cell(entry.name, _SUM)}<>0),"
            f'{quoted("; " + entry.placed)},"")'
            for entry in data
            if entry.room.sheet in sheets
        )
        if not labels:
            return '""'
        return f'IF({self.is_example(*(entry.name for entry in data))},"",MID({labels},3,999))'

    def code(self) -> str:
        """A formula for one whole number, of up to nine digits, that stands for all the inputs.

        Each checksum is first rounded well above the differences between hosts.
        """
        terms = []
        for at, watched in enumerate(self.inputs):
            total, room = (self._cell(watched.name, column) for column in (_SUM, _TOLERANCE))
            whole = f"ROUND({total}/10^INT(LOG10(MAX({room},1E-9))+2.5),0)"
            terms.append(f"MOD({whole},{_PRIME})*{101 + 37 * at}")
        return f"MOD({'+'.join(terms)},{_PRIME})"

    def example_cells(self) -> dict[str, tuple[int, int]]:
        """Where each of the example's checksums is to be saved, and its row and column from 1."""
        rows = self._rows.items()
        return {self._cell(name, _EXAMPLE): (row + 1, _SUM + 1) for name, row in rows}

    def write(self, workbook: Workbook) -> None:
        if unknown := self._rows.keys() - {entry.name for entry in self.inputs}:
            raise KeyError(f"no input is named {', '.join(sorted(unknown))}")
        if not self.inputs:
            return
        worksheet = workbook.add_worksheet(SHEET)
        worksheet.set_default_row(16)
        worksheet.hide()
        positions = range(1, checksums.CHARACTERS + 1)
        worksheet.write_row(0, 0, [*_HEADER, *positions])
        worksheet.write_column(1, _POSITIONS, positions)
        for entry in self.inputs:
            self._write_input(worksheet, entry)
        last = 2 * len(self.inputs)
        fresh, example = (Block(SHEET, 1, at, last, at) for at in (_IS_FRESH, _IS_EXAMPLE))
        totals = {
            "is_fresh": f"MIN({fresh})=1",
            "is_example": f"MIN({example})=1",
            "input_warning": "&".join(self._warnings) or '""',
            "left_as_shipped": self.left_as_shipped({entry.room.sheet for entry in self.inputs}),
            "input_caution": "&".join(self._cautions) or '""',
            "is_withdrawn": f"OR(NOT(is_fresh),{is_said('input_warning')})",
        }
        for row, (name, formula) in enumerate(totals.items(), last + 1):
            worksheet.write_row(row, 0, [name, f"={formula}"])
            workbook.define_name(name, f"={Block(SHEET, row, 1, row, 1)}")

    def _write_input(self, worksheet: Worksheet, watched: Input) -> None:
        name, row = watched.name, self._row(watched.name)
        total, echo, example, room = (self._cell(name, at) for at in range(_SUM, _IS_FRESH))
        parts = [
            checksums.of_numbers(name, watched.room),
            *checksums.of_text(name, watched.room, _ACROSS, _DOWN),
        ]
        cells = Block(SHEET, row, _PARTS, row, _PARTS + len(parts) - 1)
        worksheet.write_row(row, _PARTS, [f"={part}" for part in parts])
        formulas = {
            _SUM: f"IFERROR(SUM({cells}),-1)",
            _ECHO: f"REL_PAD({total},1,1)",
            _TOLERANCE: f"IFERROR({checksums.tolerance(name)},0)",
            _IS_FRESH: f"IFERROR(1*(ABS({total}-{echo})<={room}),0)",
            _IS_EXAMPLE: f"IF(ISBLANK({example}),1,1*(ABS({total}-{example})<={room}))",
        }
        if len(ranges := _ranges(watched.room)) > 1:
            counts = Block(SHEET, row + 1, _PARTS, row + 1, _PARTS + len(ranges) - 1)
            worksheet.write_row(row + 1, _PARTS, [f"=COUNTA({cells})" for cells in ranges])
            formulas[_CHOICE] = f"MATCH(MAX({counts}),{counts},0)"
        worksheet.write_string(row, 0, name)
        for column, formula in formulas.items():
            worksheet.write_formula(row, column, f"={formula}")

    def _row(self, name: str) -> int:
        return self._rows.setdefault(name, 1 + 2 * len(self._rows))

    def _cell(self, name: str, column: int) -> str:
        return str(Block(SHEET, *(self._row(name), column) * 2))


def _said_if(condition: str, text: str) -> str:
    return f'IF(IFERROR({condition},FALSE),{quoted(text + " ")},"")'


def _ranges(room: Block) -> list[Block]:
    """From the smallest to all of the room."""
    if room.height * room.width <= _MOST_CELLS:
        is_whole_sheet = room.top == 0
        return [room._replace(bottom=_FEW_ROWS - 1)] * is_whole_sheet + [room]
    long_widths = _WIDE_WIDTHS if room.width > _WIDE else _LONG_WIDTHS
    sizes = {
        (min(height, room.height), min(width, room.width))
        for heights, widths in ((_SHORT, _SHORT_WIDTHS), ((*_LONG, room.height), long_widths))
        for height, width in product(heights, (*widths, room.width))
    }
    return [
        room._replace(bottom=room.top + height - 1, right=room.left + width - 1)
        for height, width in sorted(sizes, key=lambda size: (size[0] * size[1], size))
    ]
