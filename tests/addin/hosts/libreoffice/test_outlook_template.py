"""outlook.xlsx, filled in LibreOffice with a system whose plan is known by enumeration."""

import pytest

from support.planning import CANDIDATES, FORECAST, LOADS, UNITS
from support.templates import InOffice

pytestmark = pytest.mark.slow

MISSED = (
    "The standard is first missed in 2030 in the scenario Base, with 30.9 MWh not served a year "
    "against 20 allowed. That year needs 32 MW more firm capacity."
)


def test_the_answer_charts_and_report_follow_the_inputs(office):
    tables = {"units": UNITS, "loads": LOADS, "forecast": FORECAST, "candidates": CANDIDATES}
    book = InOffice(office, "outlook", **tables, standard="MWh not served a year", target=20)
    assert book["answer"].startswith(
        f"{MISSED} The cheapest build has, by 2032, 200 MW of Large (from 2032) and 100 MW of Wind "
        "(from 2030). It costs 17.5 million in all, discounted."
    )
    assert book["total_cost"] == pytest.approx(17_501_310.16)
    assert book["scenarios"][1:] == [
        ["Base", 2030, "30.9", "32", 2032, "271", "163"],
        ["Build", 2030, "30.9", "32", 2032, "3.51", "-95"],
    ]
    risk, firm, curves, build = ([line for line in chart if line] for chart in book.drawn())
    assert risk == [
        pytest.approx([30.86, 29.77, 271.19605]),
        pytest.approx([30.86, 29.77, 3.509653]),
        [20, 20],
    ]
    assert firm[1] == pytest.approx([32.27154, 27.65666, -94.95886])
    assert sum(curves[2]) / 100 * 50 == pytest.approx(44.859)
    assert build == [[0, 0, 200], [100, 100, 100]]
    assert ["2032", "420", "missed", "271", "163", "34.0%", "18.4", "row"] in book["report"]
    assert (book["check"], book["remark"], book.errors()) == ("OK", "", [])

    checksum = book["checksum"]
    book.paste(author="Someone")
    assert book["checksum"] == checksum
    book.paste(candidates=[*CANDIDATES[:-1], [*CANDIDATES[-1][:-2], 25_001, 4]])
    assert book["checksum"] != checksum

    late = [[*CANDIDATES[0], "online"], *([*row, None] for row in CANDIDATES[1:])]
    late[1][-1] = 2060
    book.paste(candidates=late)
    [warning] = (row[1] for row in book["report"] if row[0] == "From the calculation")
    assert warning == book["doubts"] and warning.startswith("Credit curves, candidates, row 3: ")
    assert book["answer"].endswith("Mind the warnings below.")

    book.paste(plan_scenario="build", target=40)
    assert book["answer"].startswith(
        "The standard is not missed in any year to 2032 in the scenario build. Nothing need be "
        "built. In Base the standard is missed in 2032."
    )
    book.paste(plan_scenario="Neither")
    assert book["answer"].startswith("There is no answer. The scenario Neither")
    assert not book["has_answer"]
    book.paste(plan_scenario=None, target=20, candidates=[CANDIDATES[0], CANDIDATES[-1]])
    assert book["answer"].startswith(f"{MISSED} No build was found") and book["has_answer"]
    assert "Build: " in str(book["report"])

    book.paste(calculate="The outlook only")
    assert book["answer"].startswith(f"{MISSED} To see what to build, set Calculate to Everything.")
    assert not any(isinstance(row[1], float) for row in book["credit_curves"])
    book.paste(forecast=[["year", "peak"], [2030, -1]])
    assert book["answer"].startswith("There is no answer. forecast, row 3")
    book.paste(calculate="Nothing")
    assert book["answer"].startswith("There is no answer while Calculate is set to Nothing.")
    assert book.errors() == []
