"""Each refusal of a load says how to mend it, and doing so gives the right value."""

import re

import pytest

from gridrel_addin import call
from gridrel_addin.functions import FUNCTIONS
from support.accounts import by_formula, by_heading, with_warnings
from support.diagnostics import raises
from support.loads import levels, moments, read
from support.results import refusal

LOAD, OTHER = levels(48), levels(48, 1, 950)
TIMESTAMPS = [f"{at:%F %R}" for at in moments("2030-01-01", 48)]
EENS = pytest.approx(sum(max(mw - 900, 0) for mw in LOAD))


def beside(header, *columns):
    return [header.split(","), *map(list, zip(*columns, strict=True))]


def refused(rows, options=None):
    return refusal("#VALUE!", "REL_EENS", 900, rows, None, None, options)


HALVES = [f"{at:%F %R}" for at in moments("2030-01-01", 48, 30)]
BY_FORMULA = {
    "two unknown": beside("time,ND,TSD", TIMESTAMPS, LOAD, OTHER),
    "only one says demand": beside("time,ND,Wales demand", TIMESTAMPS, LOAD, OTHER),
    "two aliases": beside("Demand,System load", LOAD, OTHER),
    "a weak name": beside("Ashland,Value", LOAD, [mw / 20 for mw in OTHER]),
    "in GW": beside("ND (GW),TSD (GW)", *([mw / 1000 for mw in at] for at in (LOAD, OTHER))),
    "the total comes first": beside(
        "A,B,All",
        [at / 2 for at in OTHER],
        [a - b / 2 for a, b in zip(LOAD, OTHER, strict=True)],
        LOAD,
    ),
    "no header": list(map(list, zip(TIMESTAMPS, OTHER, LOAD, strict=True))),
    "stacked": beside("When,Who,MW", TIMESTAMPS * 2, ["Ash"] * 48 + ["Elm"] * 48, LOAD + OTHER),
    "stacked by number": beside(
        "When,Bus,MW", TIMESTAMPS * 2, [101] * 48 + [102] * 48, LOAD + OTHER
    ),
    "stacked with no times": beside("Zone,load", ["Ash"] * 48 + ["Elm"] * 48, LOAD + OTHER),
    "stacked by the hour": beside(
        "Hour,X,load",
        sorted([*range(48)] * 2),
        "ab" * 48,
        [mw for pair in zip(LOAD, OTHER, strict=True) for mw in pair],
    ),
    "two axes": beside("Valid,Run,load", TIMESTAMPS, HALVES, LOAD),
    "no time at all": beside("Time,load", ["soon"] * 48, LOAD),
    "weights": beside("load,Weight", LOAD, [3] * 48),
    "a spread": beside("load,Forecast sigma", LOAD, [3] * 48),
}


@pytest.mark.parametrize("case", BY_FORMULA)
def test_the_formula_that_a_refusal_shows_fixes_it(case):
    rows = BY_FORMULA[case]
    assert call("REL_EENS", 900, by_formula(refused(rows), rows)) == EENS


def test_labels_that_are_weather_years_are_headed_so():
    rows = beside("When,Case,MW", TIMESTAMPS * 2, ["dry"] * 48 + ["wet"] * 48, LOAD * 2)
    rows[0][1] = re.search(r'head it "(\w+)"', refused(rows))[1]
    assert call("REL_EENS", 900, rows, None, None, "per=year") == EENS


RAMP = [900.0 + 2 * step + (step > 30) for step in range(48)]


def with_gaps(rows, how):
    """Steps 10, 20 and 21 are left out or blank."""
    lost = (11, 21, 22)
    if how == "missing":
        return [row for at, row in enumerate(rows) if at not in lost]
    return [[*row[:-1], how] if at in lost else row for at, row in enumerate(rows)]


@pytest.mark.parametrize(
    ("rows", "how", "place"),
    [
        (beside("time,load", TIMESTAMPS, RAMP), "missing", 'row 12, "time": follows a gap in time'),
        (beside("time,load", TIMESTAMPS, RAMP), None, 'row 12, "load": is blank'),
        (beside("time,load", TIMESTAMPS, RAMP), "NA", 'row 12, "load": is blank'),
        (beside("Hour,load", range(48), RAMP), "missing", 'row 12, "Hour": follows a gap'),
        (beside("load", RAMP), None, "row 12: is a gap"),
    ],
)
def test_gaps_are_counted_and_then_filled_as_a_warning(rows, how, place):
    rows = with_gaps(rows, how)
    reason = refused(rows)
    assert place in reason
    assert "3 steps are missing" in reason
    assert ("the first from 2030-01-01 10:00" in reason) == ("time" in rows[0])
    assert refused(rows, "fill_gaps=1") == reason
    advice = re.search(r"fill_gaps=\d+", reason)[0]
    eens, (warning,) = with_warnings("REL_EENS", 900, rows, None, None, advice)
    assert eens == pytest.approx(sum(RAMP) - 900 * 48)
    assert "3 steps are missing" in warning


def test_fill_gaps_counts_hours_and_not_steps():
    rows = with_gaps(beside("time,load", HALVES, RAMP), "missing")
    assert refused(rows).endswith("fill_gaps=1")
    assert read(rows, fill_gaps=1)[0].level.tolist() == RAMP


def test_nothing_is_made_up_beyond_the_ends():
    rows = beside("time,load", TIMESTAMPS, [*LOAD[:-2], None, None])
    assert "leave out the blank rows" in refused(rows, "fill_gaps=5")
    assert read(rows[:-2])[0].level.tolist() == LOAD[:-2]


def test_every_function_that_takes_a_load_can_fill_its_gaps():
    for name, function in FUNCTIONS.items():
        if any(
            argument.name in ("load", "loads") and argument.kind == "range"
            for argument in function.arguments
        ):
            assert "fill_gaps" in [
                at.name for argument in function.arguments for at in argument.options
            ], name


def test_fill_gaps_must_apply():
    assert "leave fill_gaps out" in refused(950, "fill_gaps=3")
    with raises("negative", argument="load"):
        call("REL_EENS", 900, beside("time,load", TIMESTAMPS, LOAD), None, None, "fill_gaps=-1")


@pytest.mark.parametrize(
    ("start", "header"),
    [("2030-03-16", "time"), ("2030-06-01", "time"), ("2030-03-30", "time (UTC)")],
)
def test_a_lost_hour_is_a_gap_unless_clocks_really_changed_that_night(start, header):
    timestamps = [f"{at:%F %R}" for at in moments(start, 48)]
    rows = beside(f"{header},load", timestamps, LOAD)
    assert "1 step is missing" in refused(rows[:27] + rows[28:])
    assert "repeats the time" in refused(rows[:28] + rows[27:])


def test_a_year_whose_clocks_never_go_back_is_a_warning():
    times = moments("2030-01-01", 8760, 60, "Europe/Berlin")
    _, (warning,) = read([[at.replace(tzinfo=None), 5.0] for at in times if not at.fold])
    assert "forward but never back" in warning


def test_utc_and_local_timestamps_must_agree():
    local = [f"{at:%F %R}" for at in moments("2029-12-31 19:00", 48)]
    rows = beside("UTC,Local,load", TIMESTAMPS, local, LOAD)
    assert call("REL_EENS", 900, rows) == EENS
    rows[9][1] = local[30]
    assert 'row 10, "UTC": does not agree with "Local"' in refused(rows)


def test_a_day_that_is_short_of_rows_is_not_filled_at_a_guess():
    rows = beside(
        "Date,load",
        [timestamp[:10] for timestamp in TIMESTAMPS] + ["2030-01-03"] * 24,
        LOAD + OTHER[:24],
    )
    assert "has 23 rows for its date" in refused(rows[:30] + rows[31:], "fill_gaps=3")


def test_what_stands_beside_the_rows_stays_beside_them_when_they_are_sorted():
    rows = beside("time,load", TIMESTAMPS[::-1], LOAD)
    spread = [10.0 + step for step in range(48)]
    for function in ("REL_DEFICIT_PROB", "REL_DEFICIT_MEAN", "REL_EENS"):
        unsorted = call(function, 900, LOAD, spread)
        assert call(function, 900, rows, spread) == (
            unsorted if isinstance(unsorted, list) else pytest.approx(unsorted)
        )
    output = [mw - 750 for mw in LOAD]
    fleet = [[100, 0.05, 11]]
    assert call("REL_ELCC", fleet, rows, output) == pytest.approx(
        call("REL_ELCC", fleet, LOAD, output)
    )


def test_results_for_each_step_have_the_shape_of_the_years():
    found = call("REL_DEFICIT_MEAN", 900, [[1985, 1986], [901, 903], [902, 904], [905, None]])
    assert found == [[1, 3], [2, 4], [5, "#N/A"]]


@pytest.mark.parametrize(
    ("header", "value", "eens"), [("Minutes", 30, 25), ("Interval length", 2, 100)]
)
def test_a_column_that_may_be_the_length_of_a_step_is_headed_so(header, value, eens):
    rows = [["load", header], [950, value], [850, value]]
    assert call("REL_EENS", 900, by_heading(refused(rows), rows)) == pytest.approx(eens)


def test_a_title_with_a_unit_is_moved_into_the_header():
    rows = [
        ["Demand in GW", None],
        *beside("time,Ashland", TIMESTAMPS, [mw / 1000 for mw in LOAD]),
    ]
    assert "put it in each column's own header" in refused(rows)
    assert call("REL_EENS", 900, [rows[0], ["time", "Ashland (GW)"], *rows[2:]]) == EENS


def test_a_mistyped_or_repeated_timestamp_is_refused_at_its_row():
    for timestamp in ("2030-01-0x 09:00", "2030-01-01 09:07", TIMESTAMPS[8]):
        rows = beside("When,load", [*TIMESTAMPS[:9], timestamp, *TIMESTAMPS[10:]], LOAD)
        assert refused(rows).startswith('load, row 11, "When"')
