"""What a user waits for: one cell, a sheet of cells, the first formula, and each template."""

import io
import subprocess
import sys
import time
from pathlib import Path

import xlsxwriter
from measuring import duration, large_system, print_header, print_row, quickest

from gridrel.cache import TABLES
from gridrel_addin import call
from gridrel_addin.functions import FUNCTIONS
from gridrel_addin.hosts.calc import recalculate
from gridrel_addin.template_files import template_paths


def scalar_functions():
    """Those that take numbers and give one, with the first argument nudged each time."""
    seconds = {}
    for name, function in FUNCTIONS.items():
        if function.returns != "table" and all(
            given.kind != "range" for given in function.arguments
        ):
            first, *rest = map(float, function.example.arguments)
            inputs = [(name, first * (1 - step * 1e-6), *rest) for step in range(300)]
            seconds[name] = quickest(lambda given: call(*given), inputs)[0]
    slowest = max(seconds, key=seconds.get)
    print_row(
        f"The slowest of {len(seconds)} scalar functions, {slowest}", duration(seconds[slowest])
    )


def many_cells():
    def sheet(seed):
        units, load = large_system(seed)
        rows = units.tolist()
        return [call("REL_DEFICIT_PROB", rows, step) for step in load[:1000].tolist()]

    print_row(
        "1,000 cells of REL_DEFICIT_PROB on 1,000 units", duration(quickest(sheet, range(4))[0])
    )


def start_up():
    def run(arguments):
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    def seconds(*arguments):
        return quickest(run, [arguments] * 6)[0]

    floor = seconds("-c", "import numpy, scipy.special")
    print_row("Importing numpy and scipy.special", duration(floor))
    first = "import gridrel_addin; gridrel_addin.call('REL_LOLE', [[100, 0.05, 10]], 900, 50)"
    print_row("The first formula, beyond that", duration(seconds("-c", first) - floor))
    command = ("-m", "gridrel_addin", "call", "REL_LOLE", "{100,0.05,10}", "900", "50")
    print_row("`gridrel call`, beyond that", duration(seconds(*command) - floor))


def templates():
    """In processor time, which other work on the machine moves least."""

    def cold(path):
        TABLES.clear()
        start = time.process_time()
        assert not recalculate(path.read_bytes(), path).failures
        return time.process_time() - start

    for path in template_paths():
        seconds = min(cold(path) for _ in range(4))
        print_row(f"Reading and recalculating {path.name}", duration(seconds))


def long_sheets():
    """Four columns of ordinary formulas, filled down a year of hours."""
    sheets = {
        "arithmetic": ["=A{0}*1.02", "=A{0}/10", "=B{0}-C{0}", "=MAX(0,D{0})"],
        "functions": ["=HOUR(A{0})", "=ROUND(A{0},1)", "=IF(B{0}>7,C{0},0)", "=SUM(B{0}:D{0})"],
        "a running total": ["=A{0}*1.02", "=A{0}/10", "=B{0}-C{0}", "=SUM($D$1:D{0})"],
    }
    for name, formulas in sheets.items():
        with xlsxwriter.Workbook(content := io.BytesIO()) as book:
            sheet = book.add_worksheet()
            for row in range(1, 8761):
                sheet.write_row(f"A{row}", [row / 24, *(text.format(row) for text in formulas)])
        start = time.process_time()
        assert not recalculate(content.getvalue(), Path("long.xlsx")).failures
        print_row(f"35,040 formulas, with {name}", duration(time.process_time() - start))


def main():
    print_header("Wait", "Time")
    scalar_functions()
    many_cells()
    start_up()
    templates()
    long_sheets()
