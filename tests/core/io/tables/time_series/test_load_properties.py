"""No column that matters to a load is ignored in silence, and no irrelevant one does harm."""

import random
from datetime import timedelta

import numpy as np
import pytest

from gridrel import GridrelError
from gridrel_addin import call
from support.accounts import with_warnings
from support.loads import UNITS, levels, moments

UNKNOWN = ["Q7", "Kolumn B", "xx_2", "Feld", "ZRT"]
IRRELEVANT = {
    "Price ($/MWh)": lambda draw: round(draw.uniform(-20, 900), 2),
    "Temperature": lambda draw: draw.randrange(25),
    "Wind speed (m/s)": lambda draw: round(draw.uniform(0, 20), 1),
    "Owner": lambda _: "Ashland Power",
    "Notes": lambda draw: draw.choice([None, None, "checked", "estimate"]),
    "Latitude": lambda _: 52.4,
    "Holiday": lambda draw: draw.randrange(2),
    "Last updated": lambda _: "2031-02-03 04:05",
}
AXES = {
    ("time",): lambda at, period: [f"{at:%F %R}"],
    ("date", "period"): lambda at, period: [at.date(), period],
    ("date", "time"): lambda at, period: [f"{at:%d.%m.%Y}", f"{at:%R}"],
    ("year", "month", "day", "period"): lambda at, period: [at.year, at.month, at.day, period],
    ("period",): lambda at, period: [period],
    ("hours",): lambda at, period: [1 + period % 3 / 2],
    (): lambda at, period: [],
}


def clean_call(draw):
    """A function, and its arguments with a load table in which every column matters."""
    minutes, names = draw.choice([15, 30, 60]), draw.choice(list(AXES))
    times = moments(f"2030-0{draw.choice([1, 2, 6])}-27", 3 * 1440 // minutes, minutes)
    step = timedelta(minutes=minutes)
    periods = [timedelta(hours=at.hour, minutes=at.minute) // step + 1 for at in times]
    years = draw.choice([[None], [1985, 1986], ["dry", "wet"]])
    areas = draw.choice([[None], [None], ["Ash", "Elm"]]) if "date" in names else [None]
    has = {name: draw.random() < 0.4 for name in ("sd", "wind", "year_weight")}
    header, rows = {}, []
    for weight, year in enumerate(years, 1):
        for area in areas:
            load = levels(len(times), draw.randrange(1000), 1000)
            for at, period, mw in zip(times, periods, load, strict=True):
                row = dict(zip(names, AXES[names](at, period), strict=True))
                row |= {"weather_year": year, "area": area, "load": mw}
                row |= {
                    "sd": round(mw / 30, 1),
                    "wind": period % 10 / 10,
                    "year_weight": year and weight,
                }
                header = {
                    key: value
                    for key, value in row.items()
                    if value is not None and has.get(key, True)
                }
                rows.append(list(header.values()))
    units = [
        [*UNITS[0], "area", "output_profile"],
        *([*UNITS[1], area or "Ash", None] for area in areas),
        [80, 0, 1, "Ash", "wind" if has["wind"] else None],
    ]
    options = "per=year" if years[0] else None
    if areas[0]:
        return "REL_AREAS", [units, [list(header), *rows], None, None, None, options]
    return "REL_ADEQUACY", [units, [list(header), *rows], None, None, options]


def figures(table):
    return np.array([cell for row in table for cell in row if isinstance(cell, float)])


@pytest.mark.parametrize("seed", range(25))
def test_an_unknown_header_gives_the_same_or_a_refusal_or_a_warning(seed):
    draw = random.Random(seed)
    function, (units, rows, *rest) = clean_call(draw)
    clean, known_warnings = with_warnings(function, units, rows, *rest)
    for at, name in enumerate(rows[0]):
        header = [*rows[0][:at], draw.choice(UNKNOWN), *rows[0][at + 1 :]]
        try:
            found, warnings = with_warnings(function, units, [header, *rows[1:]], *rest)
        except GridrelError:
            continue
        if not any(header[at] in warning for warning in set(warnings) - set(known_warnings)):
            assert figures(found) == pytest.approx(figures(clean)), name


@pytest.mark.filterwarnings("ignore::gridrel_addin.DoubtWarning")
@pytest.mark.parametrize("seed", range(25))
def test_irrelevant_columns_and_the_order_of_columns_change_nothing(seed):
    draw = random.Random(seed)
    function, (units, rows, *rest) = clean_call(draw)
    added = draw.sample(list(IRRELEVANT), 3)
    wider = [
        [*rows[0], *added],
        *([*row, *(IRRELEVANT[kind](draw) for kind in added)] for row in rows[1:]),
    ]
    order = draw.sample(range(len(wider[0])), len(wider[0]))
    wider = [[row[at] for at in order] for row in wider]
    assert with_warnings(function, units, wider, *rest) == with_warnings(
        function, units, rows, *rest
    )
    assert figures(call(function, units, rows, *rest)).any()
