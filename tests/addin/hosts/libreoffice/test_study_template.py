"""study.xlsx, filled in LibreOffice with systems other than its own."""

import math

import numpy as np
import pandas as pd
import pytest

from gridrel import adequacy, studies
from gridrel.io.files.paths import read_file
from gridrel_workbooks.datasets import rts79
from support.one_area import fleet_of
from support.planning import TWO_AREAS
from support.studies import small_system
from support.templates import InOffice

pytestmark = pytest.mark.slow

AREAS = [f"Zone {letter}" for letter in "ABCDEFGHIJKLM"]
YEARS = range(1991, 2021)
NO_TIES = [["From", "To", "Capacity, MW"]]


def large_system():
    """13 areas, 14 classes and 30 weather years, each cut to two days to keep the test quick."""
    random = np.random.default_rng(0)
    times = np.tile(pd.date_range("2030-01-31", periods=48, freq="h"), len(YEARS))
    wave = np.sin((pd.DatetimeIndex(times).hour.to_numpy() - 11) * np.pi / 12)
    loads = pd.DataFrame(
        {"weather_year": np.repeat(YEARS, 48), "time": times}
        | {area: (200 + 50 * wave + random.uniform(-30, 30, len(times))).round() for area in AREAS}
        | {f"wind {area}": random.random(len(times)).round(2) for area in AREAS}
    )
    classes = ["<60 MW", *(f"Type {number}" for number in range(12))]
    plant = {"capacity": 55, "count": 5, "outage_rate": 0.06, "mttr": 9, "output_profile": None}
    wind = {"class": "Wind", "capacity": 30, "count": 1, "outage_rate": 0}
    units = [wind | {"area": area, "output_profile": f"wind {area}"} for area in AREAS]
    units += [plant | {"class": a, "area": b} for a, b in zip(classes, AREAS, strict=True)]
    ties = pd.DataFrame({"from": AREAS[:-1], "to": AREAS[1:], "capacity": 20})
    stores = pd.DataFrame({"class": "Wind", "area": AREAS[:2], "power": 10, "energy": 20})
    return {"units": pd.DataFrame(units), "loads": loads, "ties": ties, "storage": stores}


def cells(frame):
    if "time" in frame:
        frame = frame.assign(time=(frame["time"] - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D"))
    return [list(frame), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]


def filled(rows):
    """Without the header, and the cells that merging hides."""
    return [[cell for cell in row if str(cell).strip()] for row in rows[1:]]


def rounded(value, error):
    places = min(6, -math.floor(math.log10(error / 3)))
    return " ± ".join(
        f"{round(number, places):,.{max(places, 0)}f}" for number in (value, max(error, 1e-6))
    )


def worst_first(risk):
    order = np.argsort(-risk.lolh[:-1], kind="stable")[:12]
    return [[str(risk.key[at]), rounded(risk.lolh[at], risk.lolh_se[at])] for at in order]


def test_every_result_follows_a_larger_system(office):
    system = large_system()
    tables = {name: cells(frame) for name, frame in system.items()}
    book = InOffice(
        office,
        "study",
        **tables,
        calculate="The main results",
        years=300,
        standard="MWh not served a year",
        target=200,
    )
    study = studies.Study(*system.values(), years=300)

    needed = studies.firm_needed(study, 200, "eens")
    assert book["firm_needed"] == pytest.approx(needed.firm)
    assert [book["risk"], book["eens"]] == pytest.approx([needed.risk] * 2)
    assert book["answer"].startswith("The standard is not met. The system can expect")
    assert (
        f"It needs {rounded(needed.firm, needed.firm_se)} MW more firm capacity" in book["answer"]
    )
    assert "13 areas, 1,440 steps of 1 h in 30 weather years" in book["what_was_read"]
    assert (book["check"], book["doubts"], book["remark"]) == ("OK", "None", "")
    assert book["caution_line"] == ""
    assert book.drawn() == [[pytest.approx([needed.risk, 200])]]

    for by, shortlist in [("area", "riskiest_areas"), ("weather_year", "riskiest_years")]:
        risk = studies.risk_by(study, by)
        assert [row[1] for row in book[f"risk_by_{by}"][1:]] == pytest.approx(risk.lolh)
        assert [row[5] for row in book[f"risk_by_{by}"][1:]] == pytest.approx(risk.deficit_days)
        assert filled(book[shortlist]) == worst_first(risk)
    risk_map = studies.risk_map(study).risk
    assert np.array(book["heat_map"]) == pytest.approx(risk_map / risk_map.sum())
    assert [row[1] for row in book["risk_by_hour"][1:]] == pytest.approx(risk_map.sum(axis=0))

    worth = studies.accredit(study).to_frame()
    assert [row[4] for row in book["accreditation"][1:]] == pytest.approx(list(worth["accredited"]))
    worth["error"] = worth["marginal_se"] * worth["capacity"]
    by_class = worth.groupby("class", sort=False)[["capacity", "accredited", "error"]].sum()
    by_class.loc["All other classes"] = by_class[11:].sum()
    assert [row[:3] for row in filled(book["classes"])] == [
        [name, f"{size:,.0f}", rounded(accredited, error)]
        for name, size, accredited, error in by_class.iloc[[*range(11), -1]].itertuples()
    ]
    assert book.errors() == []
    check_the_settings(book)


def check_the_settings(book):
    """In a workbook that is open already, since opening one takes seconds."""
    units, loads, ties = small_system(2, areas=2)
    system = {"units": units, "loads": loads.reset_index(names="time"), "ties": ties}
    tables = {name: cells(frame) for name, frame in system.items()}
    book.paste(
        **tables,
        storage=None,
        standard="Days with a deficit a year",
        target=2,
        seed=5,
        accredit_at="At the standard",
        firm_area="South",
        policy="All alike",
    )
    options = {"years": 300, "seed": 5, "policy": "shared"}
    in_south = studies.Study(*system.values(), area="South", **options)
    assert book["firm_needed"] == pytest.approx(
        studies.firm_needed(in_south, 2, "deficit_days").firm
    )
    assert "days with a deficit a year, and the standard allows 2." in book["answer"]
    worth = studies.accredit(in_south, 2, "deficit_days")
    assert [row[3] for row in book["accreditation"][1:]] == pytest.approx(worth.marginal)
    # The area that takes the firm MW must not narrow the risk to that area.
    for by in "area", "weather_year":
        risk = studies.risk_by(studies.Study(*system.values(), **options), by)
        assert [row[1] for row in book[f"risk_by_{by}"][1:]] == pytest.approx(risk.lolh)


def test_days_seasons_and_ties_have_their_worked_values(office):
    units, loads, ties = TWO_AREAS
    times = [["time"], ["2030-04-30 23:00"], ["2030-05-01 00:00"], ["2030-05-01 01:00"]]
    loads = [time + row for time, row in zip(times, loads, strict=True)]
    book = InOffice(office, "study", units=units, loads=loads, ties=ties, storage="")
    assert book["tie_value"][1][:5] == pytest.approx(["A", "B", 40, 0.623576, 55.844205])
    winter, summer = book["risk_by_season"][1:]
    april, may = book["risk_by_month"][4:6]
    assert (winter[0], summer[0]) == ("Winter (Nov-Apr)", "Summer (May-Oct)")
    assert [*winter[1:3], *summer[1:3]] == pytest.approx([*april[1:3], *may[1:3]])
    assert winter[2] + summer[2] == pytest.approx(22.450916)
    # April has one hour, which is its day's peak.
    assert winter[6] == pytest.approx(winter[1])
    assert book["lole_days"] == pytest.approx(winter[6] + summer[6])
    assert ["A to B", "40", "62.4%", "56"] in (row[:4] for row in book["report"])

    book.paste(load_error=0.05)
    assert "load correlation = 1" in str(book["As read!A1:C150"])
    book.paste(units=[units[0] + ["retired"], units[1] + [2031], units[2] + [None]])
    assert book["reserve_margin"] == "–"
    assert book.errors() == []


def test_one_area_with_no_dates_is_exact_and_says_what_it_cannot_show(office):
    load = rts79.hourly_load()
    hours = [["Load, MW"], *([mw] for mw in load.tolist())]
    book = InOffice(office, "study", units=rts79.UNITS, loads=hours, ties=NO_TIES, storage="")
    assert book["lolh"] == pytest.approx(adequacy.lole(fleet_of(rts79.UNITS), load))
    assert book["answer"] == (
        "The standard is not met. The system can expect 9.39 hours in deficit a year, and the "
        "standard allows 3. It needs 147 MW more firm capacity."
    )
    assert book["method"] == "Exact"
    assert book["map_note"].startswith("No map: loads:") and book["heat_map"] == []
    assert filled(book["riskiest_areas"]) == [["The one area", "9.39"]]
    assert book["reserve_margin"] == pytest.approx(3405 / 2850 - 1)
    assert book["required_margin"] == pytest.approx((3405 + book["firm_needed"]) / 2850 - 1)

    book.paste(storage=[["power", "energy"], [900, 3600]], years=20)
    assert book["answer"].startswith("The standard is met.")
    assert "on Settings, raise Years to simulate to" in book["lists_note"]
    assert filled(book["classes"]) == []
    assert book.errors() == []

    book.paste(units=[["capacity", "outage_rate"], [100, 4]])
    assert book["answer"].startswith('There is no answer. units, row 3, "outage_rate": 4 is above')
    assert not book["has_answer"]
    assert book.errors() == []


def test_loads_pasted_over_the_times_are_read_as_numbers(office, tmp_path):
    loads = [["Hour", "Load"], [1, 19_000], [2, 21_000], [3, 20_500]]
    units = [["Capacity", "Outage rate"], [20_000, 0]]
    book = InOffice(office, "study", units=units, loads=loads, ties=NO_TIES, storage=[["Power"]])
    assert book["eens"] == 1500
    office.save(saved := tmp_path / "saved.xlsx")
    assert read_file(f"{saved}:Hourly!A2:B5", "loads") == loads
