"""How long each template takes in LibreOffice, beyond what an empty workbook takes.

python tests/benchmarks/office.py [TEMPLATE ...]

Each template gets a new office, so its first change also starts Python. A change is typed into an
input, and lasts until that input's sheet and the Start sheet are calculated. One input of each
sheet is changed.
GRIDREL_TEST_OFFICE chooses another version, as in the tests.
"""

import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import xlsxwriter
from measuring import print_header, print_row

sys.path.append(str(Path(__file__).parents[1]))
from support.commands import WORKBOOKS
from support.office import Office, User
from support.office_inputs import STUDIES, changed_inputs


def processor_seconds(office):
    """Those of the office and its worker, which other work on the machine hardly moves."""
    ticks = 0
    for process in office.running(""):
        # The office starts some processes that end at once.
        with suppress(OSError):
            fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
            ticks += int(fields[11]) + int(fields[12])
    return ticks / os.sysconf("SC_CLK_TCK")


def timed(office, job, *arguments):
    processor, clock = processor_seconds(office), time.perf_counter()
    job(*arguments)
    clock = time.perf_counter() - clock
    return processor_seconds(office) - processor, clock


def change(office, cell, value):
    office.type(cell, str(value))
    office.calculate_sheet(cell.rpartition("!")[0])
    office.calculate_sheet("Start")


def beyond(measured, empty):
    processor, clock = (max(0, a - b) for a, b in zip(measured, empty, strict=True))
    return f"{processor:.1f} s ({clock:.1f} s)"


def measure(user, empty, name):
    path = WORKBOOKS / f"{name}.xlsx"
    inputs = list(changed_inputs(path).items())
    with Office(user.environment) as office:
        for value in (1, 2):
            empty_opening = timed(office, office.open_copy, empty)
            empty_change = timed(office, change, office, "Start!A1", value)
        opening = timed(office, office.open_copy, path)
        first = timed(office, change, office, *inputs[0])
        for cell, _ in inputs:
            office.calculate_sheet(cell.rpartition("!")[0])
        # A new value, since the extension remembers the answers to calls that it has made.
        cell, value = inputs[0]
        inputs[0] = cell, value + 1 if isinstance(value, int) else value * 1.01
        later, slowest = max((timed(office, change, office, *edit), edit[0]) for edit in inputs)
    changes = beyond(first, empty_change), beyond(later, empty_change)
    print_row(name, beyond(opening, empty_opening), *changes, slowest)


def main(names):
    with tempfile.TemporaryDirectory() as folder:
        user, empty = User(Path(folder)), Path(folder, "empty.xlsx")
        user.gridrel("install", "libreoffice").check_returncode()
        with xlsxwriter.Workbook(empty) as book:
            book.add_worksheet("Start")
        print("Processor time, with the time by the clock in brackets.\n")
        print_header("Template", "Opening", "First change", "Slowest later change", "Its input")
        for name in names:
            measure(user, empty, name)


if __name__ == "__main__":
    main(sys.argv[1:] or STUDIES)
