"""Cells and blocks of cells, as formulas and files write them."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple, TypeAlias

# A sheet, a row and a column.
Place: TypeAlias = tuple[str, int, int]
ROWS, COLUMNS = 1_048_576, 16_384
_CELL = re.compile(r"\$?([A-Za-z]{1,3})\$?([1-9]\d{0,6})")


class Area(NamedTuple):
    """A block of cells, by rows and columns from 1."""

    top: int
    left: int
    bottom: int
    right: int

    @staticmethod
    def parse(reference: str) -> "Area | None":
        corners = [_CELL.fullmatch(corner) for corner in reference.split(":")]
        if len(corners) > 2 or not corners[0] or not corners[-1]:
            return None
        first, last = corners[0], corners[-1]
        area = Area(int(first[2]), column_number(first[1]), int(last[2]), column_number(last[1]))
        return area if area.fits else None

    @property
    def fits(self) -> bool:
        return min(self) > 0 and self.bottom <= ROWS and self.right <= COLUMNS

    @property
    def is_cell(self) -> bool:
        return self.top == self.bottom and self.left == self.right

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def moved(self, down: int, across: int) -> "Area":
        return Area(self.top + down, self.left + across, self.bottom + down, self.right + across)

    def overlaps(self, other: "Area") -> bool:
        in_rows = self.top <= other.bottom and other.top <= self.bottom
        return in_rows and self.left <= other.right and other.left <= self.right

    def intersection(self, row: int, column: int) -> "Area | None":
        """The one cell that a formula in this row and column takes from it."""
        height, width = self.shape
        cell = Area(*(row if height > 1 else self.top, column if width > 1 else self.left) * 2)
        return cell if self.overlaps(cell) else None

    def __str__(self) -> str:
        first, last = address(self.top, self.left), address(self.bottom, self.right)
        return first if first == last else f"{first}:{last}"

    def cells(self) -> Iterator[tuple[int, int]]:
        return product(range(self.top, self.bottom + 1), range(self.left, self.right + 1))


class Range(NamedTuple):
    sheet: str
    area: Area


class Reference(NamedTuple):
    """A1, $A1:B$2, A:B or 1:2. Its edges count from 0, and those with no $ move in a copy."""

    edges: tuple[int, ...]
    moves: tuple[int, ...]

    @staticmethod
    def parse(text: str) -> "Reference":
        rows, columns = [], []
        for dollar, part in re.findall(r"(\$?)(\d+|[A-Za-z]+)", text):
            if part.isdigit():
                rows.append((int(part) - 1, not dollar))
            else:
                columns.append((column_number(part) - 1, not dollar))
        rows = rows or [(0, False), (ROWS - 1, False)]
        columns = columns or [(0, False), (COLUMNS - 1, False)]
        edges, moves = zip(rows[0], columns[0], rows[-1], columns[-1], strict=True)
        return Reference(edges, moves)

    def area(self, down: int = 0, across: int = 0) -> Area:
        """Its cells, in a copy that stands so far from it."""
        (top, left, bottom, right), moves = self
        top, bottom = (top + down * moves[0]) % ROWS + 1, (bottom + down * moves[2]) % ROWS + 1
        left = (left + across * moves[1]) % COLUMNS + 1
        right = (right + across * moves[3]) % COLUMNS + 1
        if top > bottom:
            top, bottom = bottom, top
        return Area(top, left, bottom, right) if left <= right else Area(top, right, bottom, left)


@lru_cache(maxsize=1024)
def column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - 64
    return number


def place_of(address: str) -> tuple[int, int]:
    """The row and column of a cell's address in a file, such as B7."""
    letters = address.rstrip("0123456789")
    row = int(address.removeprefix(letters))
    if row < 1:
        raise ValueError(address)
    return row, column_number(letters)


def address(row: int, column: int) -> str:
    letters = ""
    while column:
        column, rest = divmod(column - 1, 26)
        letters = chr(65 + rest) + letters
    return f"{letters}{row}"


def split_reference(reference: str) -> tuple[str, Area | None]:
    """The sheet's name, which may be empty, and the cells of `'My sheet'!$A$1:$B$2`."""
    sheet, _, cells = reference.rpartition("!")
    if sheet.startswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    return sheet, Area.parse(cells)
