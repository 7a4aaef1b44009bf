"""Workbooks saved with a release still recalculate to their saved values.

The folders hold the templates unchanged: format-1 those of commit d29a9fa, format-2 those of
70efdf9, and format-3 those of f46845f.
"""

import math
import re
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import to_excel

from gridrel_addin.hosts.calc import recalculate

SAVED = sorted(Path(__file__).parent.glob("format-*/*.xlsx"))
# Sheets that show sampled figures, which are compared where they stand beside their errors.
_EXAMPLES = {"Triangle", "Triangle in full", "RTS-96", "Battery"}
_STUDY = {"Start", "Areas", "Weather years", "Months and hours", "Accreditation"}
SAMPLED_SHEETS = {
    "format-1/areas": _EXAMPLES,
    "format-2/areas": {"Storage", "Arrays"},
    "format-2/areas-examples": {*_EXAMPLES, "Arrays"},
    "format-2/study": {*_STUDY, "Arrays"},
    "format-3/areas": {"Storage", "Arrays"},
    "format-3/areas-examples": {*_EXAMPLES, "Arrays"},
    "format-3/study": {*_STUDY, "Arrays"},
}
# Sampled figures with no error of their own move in step with these.
IN_STEP_WITH = {
    "lolh": "lolp",
    "deficit_mean": "eens",
    "eens_p95": "eens",
    "accredited": "marginal",
}
# Area B of RTS-96 lost 3.2 ± 1.3 MWh in 1,000 plain years, from only 16 events, so the saved value
# and its error were both too low. The truth is 10.65 ± 0.02, from six million weighted states drawn
# without gridrel and judged by the ring's cuts. State sampling in that workbook gives 10.3 ± 0.2.
CORRECTED = {3.2126888: 10.65}
CORNERS = ("area", "from", "weather_year", "class")


def label(path):
    return f"{path.parent.name}/{path.stem}"


def is_number(value):
    return isinstance(value, int | float) and not isinstance(value, bool)


def saved_cells(path):
    book = openpyxl.load_workbook(path, data_only=True, read_only=True)
    return {
        (sheet.title, row, column): value
        for sheet in book
        for row, values in enumerate(sheet.iter_rows(values_only=True), 1)
        for column, value in enumerate(values, 1)
        if value is not None
    }


def sampled_rows(saved):
    """The place of each column, by its header, for each row of a table with standard errors."""
    corners = [place for place, value in saved.items() if value in CORNERS]
    for sheet, top, left in corners:
        header = {saved.get((sheet, top, column)): column for column in range(left, left + 12)}
        row = top + 1
        while isinstance(saved.get((sheet, row, left)), str) and saved[sheet, row, left]:
            places = {name: (sheet, row, column) for name, column in header.items() if name}
            if any(is_number(saved.get(places[n])) for n in places if str(n).endswith("_se")):
                yield places
            row += 1
    for (sheet, row, column), name in saved.items():
        if name in ("firm_se", "risk_se"):
            yield {name: (sheet, row, column + 1), name[:-3]: (sheet, row - 1, column + 1)}


def allowance(name, places, saved, now):
    """How far a sampled figure may move: four standard errors of the difference."""
    leader = name if f"{name}_se" in places else IN_STEP_WITH.get(name)
    if name.endswith("_se") or not is_number(saved.get(places.get(f"{leader}_se"))):
        return math.inf if name.endswith("_se") else 0.0
    error = math.hypot(saved[places[f"{leader}_se"]], now(*places[f"{leader}_se"]))
    return 4 * error * (1 if leader == name else saved[places[name]] / saved[places[leader]])


@pytest.mark.parametrize("path", SAVED, ids=label)
def test_a_released_template_recalculates_to_its_saved_values(path):
    saved, recalculated = saved_cells(path), recalculate(path.read_bytes(), path)
    assert not recalculated.failures
    saved |= {
        place: CORRECTED[round(value, 7)]
        for place, value in saved.items()
        if is_number(value) and round(value, 7) in CORRECTED
    }
    sampled = SAMPLED_SHEETS.get(label(path), ())
    allowed = {
        place: allowance(name, places, saved, recalculated.value)
        for places in sampled_rows(saved)
        for name, place in places.items()
        if is_number(saved.get(place))
    }
    assert bool(allowed) == bool(sampled)
    if path.stem == "self-check":
        assert recalculated.named("verdict") == "PASS"
    for place, value in saved.items():
        now = recalculated.value(*place)
        if is_number(value):
            room = allowed.get(place, math.inf if place[0] in sampled else 0.0)
            assert math.isclose(now, value, rel_tol=1e-6, abs_tol=max(room, 1e-10)), place
        elif isinstance(value, datetime):
            assert now == pytest.approx(to_excel(value), rel=1e-12), place
        elif value == "#N/A" and recalculated.value(*place[:2], 2) == "method":
            # A last row of text stands where the range reached past the result.
            assert isinstance(now, str), place
        elif value != "not run":
            texts = [str(cell or "").strip() for cell in (now, value)]
            # A sentence may hold sampled figures.
            ours, theirs = (
                re.sub(r"[\d.,]+", "", text) if place[0] in sampled else text for text in texts
            )
            assert ours == theirs, place
