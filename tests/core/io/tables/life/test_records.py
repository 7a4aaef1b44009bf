import math
import random
import re

import pytest
from pytest import approx

from gridrel.equipment import LifeData, fit_life
from gridrel_addin import call
from support.diagnostics import raises
from support.life_tables import (
    AGES,
    COUNTED_FIT,
    COUNTS,
    ENDS,
    ENTRIES,
    FAILED,
    PLAIN_FIT,
    dated,
    either,
    fit,
    fitted,
    rows_of,
)

STATUS = either("F", "S")
KNOWN = {"Age": AGES, "Status": STATUS}
LATE_FIT = [row.value for row in fit_life(AGES, FAILED, 1, ENTRIES).parameters.values()]
LOWER, UPPER, FOUND = [0, 10, 20, 30, 40], [10, 20, 30, 40, None], [2, 7, 12, 10, 19]
INSPECTED_FIT = [2.240356, 40.39544]
INSTALLED = [2009, 2005, 1998, 1994, 1993, 1987, 1986, 1983]
L_U_T = {
    "L": [8, 19, 19, 23, 31, 30, 38, 41],
    "U": [age if failed else "inf" for age, failed in zip(AGES, FAILED, strict=True)],
    "T": ENTRIES,
}


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"T": AGES, "E": FAILED}, PLAIN_FIT),
        ({"kilocycles": AGES, "event": either("Failed", "Censored"), "celsius": COUNTS}, PLAIN_FIT),
        ({"time": AGES, "Status (1=censored, 2=dead)": either(2, 1)}, PLAIN_FIT),
        ({"time": AGES, "Status (dead=2, alive=1)": either(2, 1)}, PLAIN_FIT),
        ({"time": AGES, "event (F = failed, R = running)": either("F", "R")}, PLAIN_FIT),
        ({"Hrs run": AGES, "Asset state": either("Failed", "Active")}, PLAIN_FIT),
        ({"Alter": AGES, "Zustand": either("defekt", "in Betrieb")}, PLAIN_FIT),
        ({"Age": AGES, "In service": either("no", "yes")}, PLAIN_FIT),
        ({"Age": AGES, "in_service": either(0, 1)}, PLAIN_FIT),
        ({"Age": AGES, "Date of failure": dated(ENDS)}, PLAIN_FIT),
        ({"Age": AGES, "Failed": dated(ENDS)}, PLAIN_FIT),
        ({"No.": range(1, 9)} | KNOWN, PLAIN_FIT),
        (KNOWN | {"Lower temp": [-5] * 8, "Upper temp": COUNTS}, PLAIN_FIT),
        (KNOWN | {"lower": [None] * 8, "mode": [None] * 8, "entry": [None] * 8}, PLAIN_FIT),
        ({"Age": AGES, "Failed": FAILED, "No.": COUNTS}, COUNTED_FIT),
        (KNOWN | {"Pcs": COUNTS}, COUNTED_FIT),
        # R's survival
        ({"futime": AGES, "fustat": FAILED}, PLAIN_FIT),
        ({"start": ENTRIES, "stop": AGES, "event": FAILED}, LATE_FIT),
        ({"tstart": ENTRIES, "tstop": AGES, "status": FAILED}, LATE_FIT),
        ({"time": LOWER, "time2": UPPER, "count": FOUND}, INSPECTED_FIT),
        (
            {
                "time": [10, 10, 20, 30, 40],
                "time2": [None, 20, 30, 40, None],
                "event": [2, 3, 3, 3, 0],
                "count": FOUND,
            },
            INSPECTED_FIT,
        ),
        # surpyval
        ({"x": AGES, "c": either(0, 1), "tl": ENTRIES, "tr": ["inf"] * 8}, LATE_FIT),
        ({"time": AGES, "c": [0, 1, 0, -1, 1, 0, 1, 1], "n": COUNTS}, [2.35835, 97.3997]),
        ({"xl": LOWER, "xr": [*UPPER[:-1], math.inf], "n": FOUND}, INSPECTED_FIT),
        # Weibull++
        ({"State F or S": STATUS, "Time to F or S (hr)": AGES, "Subset ID": STATUS}, PLAIN_FIT),
        ({"Number in State": COUNTS, "State F or S": STATUS, "State End Time": AGES}, COUNTED_FIT),
        (
            {
                "Number in State": [1] * 8,
                "Last Inspected": [2, 19, 13, 17, 31, 24, 38, 41],
                "State F or S": STATUS,
                "State End Time": AGES,
            },
            [1.66518, 41.2155],
        ),
        # Inspections
        (
            {"lower": [0, 5, 10, 15], "upper": [5, 10, 15, None], "count": [2, 5, 9, 60]},
            [2.0765, 30.0684],
        ),
        (
            {"Start": ["*", *LOWER[1:]], "End": [*UPPER[:-1], "*"], "Frequency": FOUND},
            INSPECTED_FIT,
        ),
        ({"Start age": LOWER, "End age": UPPER, "Qty": FOUND}, INSPECTED_FIT),
        ({"Time (lower)": LOWER, "Time (upper)": UPPER, "Qty": FOUND}, INSPECTED_FIT),
        ({"Last good": [None, *LOWER[1:]], "Found failed": UPPER, "Qty": FOUND}, INSPECTED_FIT),
        (
            {
                "lower": [10, 10, 20, 30, 40],
                "upper": [10, 20, 30, 40, 40],
                "event": ["Left", "Interval", "Interval", "Interval", "Right"],
                "count": FOUND,
            },
            INSPECTED_FIT,
        ),
        (
            {
                "hours": [10, 10, 20, 20, 30, 30, 40, 40],
                "event": ["Left", "Right"] * 4,
                "count": [1, 39, 4, 30, 9, 21, 15, 12],
            },
            [2.60353, 43.822],
        ),
    ],
    ids=lambda value: ",".join(value) if isinstance(value, dict) else "",
)
def test_tables_that_are_read(columns, expected):
    assert fitted(columns)[0] == approx(expected, rel=2e-5)


@pytest.mark.parametrize(
    ("columns", "advice", "fix", "expected"),
    [
        (
            {"Age": AGES, "Asset state": either("Retired", "Active")},
            'head the column "failed"',
            "failed=Asset state",
            PLAIN_FIT,
        ),
        (
            {"Installed": INSTALLED, "Retirement date": either("2021-05-01", None), "Age": AGES},
            'head it "failed_on"',
            "failed_on=Retirement date",
            PLAIN_FIT,
        ),
        ({"Age": AGES, "Gone": ENDS}, 'head it "failed_on"', "failed_on=Gone", PLAIN_FIT),
        ({"Age": AGES, "Flag": either("Y", "N")}, 'head it "failed"', "failed=Flag", PLAIN_FIT),
        ({"Age": AGES, "c": either(0, 1)}, 'or "censored"', "censored=c", PLAIN_FIT),
        ({"Age": AGES, "cens": FAILED}, 'head the column "failed"', "failed=cens", PLAIN_FIT),
        (
            {"Age": AGES, "Service life": [40, 40, 45, 45, 40, 50, 50, 40], "Status": STATUS},
            '"time=Age"',
            "time=Age",
            PLAIN_FIT,
        ),
        ({"Hours": AGES, "km": COUNTS, "Status": STATUS}, '"time=Hours"', "time=Hours", PLAIN_FIT),
        ({"T": AGES, "failed": FAILED, "Q": [7.5] * 8}, '"time=T"', "time=T", PLAIN_FIT),
        (KNOWN | {"Units": COUNTS}, 'head it "count"', "count=Units", COUNTED_FIT),
        (KNOWN | {"Weight": COUNTS}, '"ignore=Weight"', "ignore=Weight", PLAIN_FIT),
        (
            KNOWN | {"Age at purchase": ENTRIES},
            'head it "entry"',
            "entry=Age at purchase",
            LATE_FIT,
        ),
        (L_U_T, 'head it "entry"', "entry=T", [1.67182, 39.2851]),
        (
            {"time": ENTRIES, "time2": AGES, "event": FAILED},
            'head them "entry" and "time"',
            "entry=time; time=time2",
            LATE_FIT,
        ),
        (
            KNOWN | {"Last inspection age": [2, 19, 13, 17, 31, 24, 38, 41]},
            'head it "lower"',
            "lower=Last inspection age",
            [1.66518, 41.2155],
        ),
        (
            {"Age when found": AGES, "failed": FAILED},
            'or head it "time"',
            "time=Age when found",
            PLAIN_FIT,
        ),
        (
            {"Installed": INSTALLED, "Age": [2024 - year for year in INSTALLED], "Status": STATUS},
            'or else head it "time"',
            "time=Age",
            None,
        ),
    ],
    ids=lambda value: ",".join(value) if isinstance(value, dict) else "",
)
def test_a_refusals_advice_leads_to_the_right_value(columns, advice, fix, expected):
    assert advice in fitted(columns)[0]
    expected = expected or fitted({"time": columns["Age"], "failed": FAILED})[0]
    assert fitted(call("REL_COLUMNS", rows_of(columns), fix))[0] == approx(expected, rel=2e-5)


@pytest.mark.parametrize("header", ["Code", "status", "d"])
def test_codes_are_read_once_the_header_says_what_they_mean(header):
    legend = re.search(r'such as "(.*?)"', fitted({"Age": AGES, header: either(2, 1)})[0])[1]
    assert fitted({"Age": AGES, legend: either(2, 1)})[0] == approx(PLAIN_FIT, rel=2e-5)


def test_calendar_years_are_not_ages():
    columns = {"Install year": INSTALLED, "Status": STATUS}
    assert fitted(columns | {"time": AGES})[0] == approx(PLAIN_FIT, rel=2e-5)
    for rows in (columns, {"Year": INSTALLED, "Status": STATUS}, [[year] for year in INSTALLED]):
        with raises("calendar_years", "data"):
            fit(rows)
    assert fitted({"Life, h": INSTALLED})[0] == fitted({"time": INSTALLED})[0]


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        (
            {"hours": AGES, "truntime": [50] * 8, "truntype": ["Right"] * 8},
            ("unusable_column", "data", None, "truntime"),
        ),
        ({"x": AGES, "tr": [50] * 8}, ("unusable_column", "data", None, "tr")),
        (
            {"Age": AGES, "Estado": either("Baja", "Activo")},
            ("unsure_column", "data", None, "Estado"),
        ),
        (
            {"Age": AGES, "Notes": either("burnt", "still in service")},
            ("unsure_column", "data", None, "Notes"),
        ),
        ({"Age": AGES, "Event type": either(2, 1)}, ("unsure_column", "data", None, "Event type")),
        ({"Age": AGES, "Class": STATUS}, ("unsure_column", "data", None, "Class")),
        (
            {"Age": AGES, "Planned removal": either("N", "Y")},
            ("unsure_column", "data", None, "Planned removal"),
        ),
        (KNOWN | {"Units in batch": COUNTS}, ("unsure_column", "data", None, "Units in batch")),
        (
            {"Zq": AGES, "failed": FAILED, "Test interval, months": COUNTS},
            ("ambiguous_column", "data", None, None),
        ),
        (
            {"Start": [30_000, 31_000], "End": [40_000, None]},
            ("missing_column", "data", None, None),
        ),
        ({"Serial": COUNTS, "Status": STATUS}, ("unclear_ages", "data", None, "Serial")),
        (
            {"time": AGES, "status": either("Interval", "Right")},
            ("incomplete_interval", "data", 2, "time"),
        ),
        (KNOWN | {"lower": [None, *ENTRIES[1:]]}, ("blank", "data", 2, "lower")),
        ({"lower": [1, "inf"], "upper": [2, 8]}, ("not_a_number", "data", 3, "lower")),
        ({"lower": [1, 3], "upper": [2, -math.inf]}, ("not_finite", "data", 3, "upper")),
        ({"time": [5, 7], "entry": [1, "inf"]}, ("not_a_number", "data", 3, "entry")),
        ({"lower": [1, 9], "upper": [2, 8]}, ("out_of_range", "data", 3, "upper")),
        (KNOWN | {"lower": [2, 19, 30, 17, 31, 24, 38, 41]}, ("out_of_range", "data", 4, "lower")),
        (
            {"lower": [1, 9], "upper": [2, 12], "failed": [1, 0]},
            ("incomplete_interval", "data", 3, "upper"),
        ),
        ({"lower": [1, 9], "upper": [2, None], "failed": [1, 1]}, ("blank", "data", 3, "upper")),
        (
            {"lower (years)": LOWER, "upper (months)": UPPER},
            ("units_differ", "data", None, "lower (years)"),
        ),
    ],
)
def test_tables_that_are_refused(columns, reason):
    with raises(*reason):
        call("REL_LIFE_FIT", rows_of(columns))


@pytest.mark.parametrize("has_status", [True, False])
def test_one_mode_at_a_time(has_status):
    modes = ["Bushing", None, "Winding", "bushing", None, "Bushing", None, None]
    columns = (KNOWN if has_status else {"Age": AGES}) | {"Failure mode": modes}
    alone = LifeData(AGES, [1, 0, 0, 1, 0, 1, 0, 0])
    expected = [row.value for row in fit_life(alone).parameters.values()]
    assert fitted(columns, "mode=BUSHING") == (approx(expected), [])
    assert fitted(columns, "mode=Bushing, Winding")[0] == approx(PLAIN_FIT, rel=2e-5)
    with raises("unknown_mode", column="Failure mode"):
        fit(columns, "mode=Bush")
    with raises("missing_column"):
        fit(KNOWN, "mode=Bushing")


def test_an_open_end_leaves_its_column_the_tables_decimal_mark():
    rows = [["lower", "upper"], ["0,5", "1,125"], ["1,5", "2,125"], ["2,125", "3,250"]]
    numbers = [["lower", "upper"], [0.5, 1.125], [1.5, 2.125], [2.125, 3.25]]
    assert fit([*rows, ["3,5", "Inf"]]) == fit([*numbers, [3.5, None]])


def clean_table(dice):
    """One of the three forms, with some of the columns that it may have."""
    size = dice.randint(8, 30)
    entry = [dice.choice([0, dice.randint(1, 9)]) for _ in range(size)]
    time = [age + dice.choice([0, 0.5]) + dice.randint(8, 45) for age in entry]
    failed = [1, 1, 1, 0, *(dice.randint(0, 1) for _ in range(size - 4))]

    def where(values, wanted=1):
        return [
            value if flag == wanted else None for value, flag in zip(values, failed, strict=True)
        ]

    lower = [age - dice.randint(1, 6) * flag for age, flag in zip(time, failed, strict=True)]
    words = dice.choice([(0, 1), ("S", "F"), ("Active", "Failed"), (False, True), ("no", "yes")])
    starts = [dice.randint(1940, 1965) for _ in range(size)]
    form = dice.choice([lambda years: years, dated])
    ends = [start + int(age) for start, age in zip(starts, time, strict=True)]
    retired = [end if at % 2 else None for at, end in enumerate(where(ends, 0))]
    needed, optional = dice.choice(
        [
            ({"time": time}, {"failed": [words[flag] for flag in failed], "entry": entry}),
            ({"time": time, "failed": failed}, {"lower": lower, "entry": entry}),
            ({"lower": lower, "upper": where(time)}, {"entry": entry}),
            (
                {"in_service": form(starts), "failed_on": form(where(ends))},
                {"retired_on": form(retired)},
            ),
        ]
    )
    optional["count"] = [dice.choice([1, 1, 2, 5, 40]) for _ in range(size)]
    chosen = [*needed.items(), *(column for column in optional.items() if dice.random() < 0.7)]
    dice.shuffle(chosen)
    return dict(chosen), "as_of=2024; records_from=1900" if "in_service" in needed else None


@pytest.mark.parametrize("seed", range(80))
def test_no_column_that_matters_is_lost_in_silence_and_no_other_is_felt(seed):
    dice = random.Random(seed)
    columns, options = clean_table(dice)
    expected, warnings = fitted(columns, options)
    assert isinstance(expected, list)
    assert not warnings
    for name in columns:
        unknown = dice.choice(["Zq", "Field 7", "Wert", "Col B", "VAR_3"])
        renamed = {
            unknown if header == name else header: cells for header, cells in columns.items()
        }
        found, warnings = fitted(renamed, options)
        assert isinstance(found, str) or warnings or found == approx(expected), name
    size = len(next(iter(columns.values())))
    irrelevant = {
        "Owner": ["North", "South"],
        "Replacement cost ($)": [120, 95.5, 3],
        "Notes": [None, "oil leak", "see file"],
        "Latitude": [51.5, 48.2],
        "Substation": ["Elm", "Oak", "Ash"],
        "Voltage (kV)": [110, 220],
        "Manufacturer": ["A", "B", None],
        "Phase": [1, 2],
        "Design life": [40, 50],
        "Asset ID": range(1000, 9000),
    }
    for name in dice.sample(sorted(irrelevant), 4):
        added = {name: [dice.choice(irrelevant[name]) for _ in range(size)]}
        columns = dice.choice([added | columns, columns | added])
    assert fitted(columns, options) == (expected, [])
