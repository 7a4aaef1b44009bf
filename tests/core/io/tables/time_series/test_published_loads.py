"""Synthetic loads under the headers, and in the layouts, of files that are published."""

from datetime import UTC, timedelta

import numpy as np
import pytest

from gridrel_addin import call
from support.accounts import with_warnings
from support.diagnostics import raises
from support.loads import levels, moments, read, starts, wall_clock
from support.results import columns, refusal

HOUR = timedelta(hours=1)
TIMES = moments("2030-11-02", 73, 60, "America/New_York")
ASH, ELM, YEW = levels(73), levels(73, 1, 400), levels(73, 2, 150)
ZONES = {"Ash": ASH, "Elm": ELM, "Yew": YEW}
TOTAL = np.sum([ASH, ELM, YEW], axis=0).round(1).tolist()
NUMBER = [sum(other.day == at.day for other in TIMES[: row + 1]) for row, at in enumerate(TIMES)]
US = "%m/%d/%Y %I:%M:%S %p"


def lines(header, line, **zones):
    """A file's rows as text. `line` takes the step, and then a zone's name and its load."""
    rows = [
        line(step, name, load[step])
        for step in range(len(TIMES))
        for name, load in (zones or {"Ash": ASH}).items()
    ]
    return [header.split(";"), *(row.split(";") for row in rows)]


def utc(step, hours=0):
    return TIMES[step].astimezone(UTC) + hours * HOUR


def local_end(step):
    return utc(step, 1).astimezone(TIMES[0].tzinfo)


def eia_930(step, name, mw):
    when = f"{TIMES[step]:%m/%d/%Y};{NUMBER[step]};{local_end(step):{US}};{utc(step, 1):{US}}"
    return f"{name};{when};{mw + 20:,.1f};{mw:,.1f};;{mw + 1:,.1f};East"


def caiso(step, name, mw):
    hour = 25 if TIMES[step].fold else TIMES[step].hour + 1
    when = f"{utc(step):%FT%T}-00:00;{utc(step, 1):%FT%T}-00:00;0;{TIMES[step]:%F};{hour};0"
    return f"{when};{name};Total Actual Hourly Integrated Load;{len(name) / 7:.1f};{mw}"


STACKED = {
    "EIA-930": (
        "Balancing Authority;Data Date;Hour Number;Local Time at End of Hour;"
        "UTC Time at End of Hour;Demand Forecast (MW);Demand (MW);Demand (MW) (Imputed);"
        "Demand (MW) (Adjusted);Region",
        eia_930,
    ),
    "PJM": (
        "datetime_beginning_utc;datetime_beginning_ept;mkt_region;zone;load_area;mw;is_verified",
        lambda at, name, mw: f"{utc(at):{US}};{TIMES[at]:{US}};East;{name < 'F'};{name};{mw};True",
    ),
    "NYISO": (
        "Time Stamp;Time Zone;Name;PTID;Integrated Load",
        lambda at, name, mw: f"{TIMES[at]:%m/%d/%Y %T;%Z};{name};{61700 + ord(name[0])};{mw}",
    ),
    "CAISO": (
        "INTERVALSTARTTIME_GMT;INTERVALENDTIME_GMT;LOAD_TYPE;OPR_DT;OPR_HR;OPR_INTERVAL;"
        "TAC_AREA_NAME;LABEL;POS;MW",
        caiso,
    ),
    "ONS": (
        "id_subsistema;nom_subsistema;din_instante;val_cargaenergiahomwmed",
        lambda at, name, mw: f"{name[0]};{name};{TIMES[at]:%F %T};{mw}",
    ),
}
ONE_AREA = {
    "AEMO": (
        "REGION;SETTLEMENTDATE;TOTALDEMAND;RRP;PERIODTYPE",
        lambda at, _, mw: f"ASH1;{local_end(at):%Y/%m/%d %T};{mw};{mw / 9:.2f};TRADE",
    ),
    "ISO New England": (
        "Date;Hr_End;RT_Demand;RT_LMP;Dry_Bulb;Dew_Point",
        lambda at, _, mw: (
            f"{TIMES[at]:%m/%d/%Y};{TIMES[at].hour + 1:02}{'X' * TIMES[at].fold};{mw:,.2f};"
            f"{mw / 30:.2f};{at % 24};{at % 17}"
        ),
    ),
    "AESO": (
        "Date (HE);Price ($);AIL Demand (MW)",
        lambda at, _, mw: (
            f"{TIMES[at]:%m/%d/%Y} {TIMES[at].hour + 1:02}{'*' * TIMES[at].fold};{at};{mw}"
        ),
    ),
    "SMARD": (
        "Datum von;Datum bis;Netzlast [MWh] Berechnete Auflösungen",
        lambda at, _, mw: (
            f"{TIMES[at]:%d.%m.%Y %R};{local_end(at):%d.%m.%Y %R};" + f"{mw:.2f}".replace(".", ",")
        ),
    ),
    "RTE": (
        "Périmètre;Date;Heure;Date - Heure;Consommation (MW);Taux de CO2 (g/kWh)",
        lambda at, _, mw: f"France;{TIMES[at]:%F;%R};{utc(at).isoformat()};{mw};{at % 31}",
    ),
}


def assert_is_ash(rows):
    load, _ = read(rows)
    assert load.level == pytest.approx(ASH)
    assert starts(load)[0] == wall_clock(TIMES)[0]
    assert np.abs(np.subtract(starts(load), wall_clock(TIMES))).max() <= HOUR


@pytest.mark.parametrize("name", [*ONE_AREA, *STACKED])
def test_the_load_of_one_area(name):
    assert_is_ash(lines(*(ONE_AREA | STACKED)[name]))


def eens_of(loads, names=("Ash", "Elm", "Yew"), ties=None):
    """Each area has no supply, so its unserved energy is its load's."""
    units = [["area", "capacity", "outage_rate"], *([name, 0, 0] for name in names)]
    table, warnings = with_warnings("REL_AREAS", units, loads, ties)
    return columns(table)["eens"][:-1], warnings


ENERGY = pytest.approx([sum(ASH), sum(ELM), sum(YEW)])


@pytest.mark.parametrize("name", STACKED)
def test_stacked_areas_beside_their_total(name):
    rows = lines(*STACKED[name], **ZONES, Whole=TOTAL)
    assert eens_of(rows)[0] == ENERGY
    by_area = [rows[0], *(row for first in range(1, 5) for row in rows[first::4])]
    assert eens_of(by_area)[0] == ENERGY
    with raises("several_loads", argument="load"):
        call("REL_LOLE", 100, rows)


def wide(header, lead, *more):
    rows = zip(ASH, ELM, YEW, *more, strict=True)
    return [header.split(";"), *([*lead(step), *row] for step, row in enumerate(rows))]


def genx(step, weight=73):
    first = [50_000, 1, 1, 1, 2000, 1, 73, weight]
    return [
        *(
            first
            if step == 0
            else [None, 2, 0.9, 0.04, 1800, *[None] * 3]
            if step == 1
            else [None] * 8
        ),
        step + 1,
    ]


GENX = (
    "Voll;Demand_Segment;Cost_of_Demand_Curtailment_per_MW;Max_Demand_Curtailment;$/MWh;"
    "Rep_Periods;Timesteps_per_Rep_Period;Sub_Weights;Time_Index;Demand_MW_z1;Demand_MW_z2;"
    "Demand_MW_z3"
)
NAMES, NUMBERS = ("Ash", "Elm", "Yew"), (1, 2, 3)
WIDE = {
    "PyPSA": (wide("snapshots;Ash;Elm;Yew", lambda at: [f"{utc(at):%F %T}"]), NAMES),
    "PyPSA, numbered": (wide(";Ash load;Elm load;Yew load", lambda at: [at]), NAMES),
    "GenX": (wide(GENX, genx), NUMBERS),
    "GenX, zones as it writes them": (wide(GENX, genx), ("z1", "z2", "z3")),
    "RTS-GMLC": (
        wide("Year;Month;Day;Period;1;2;3", lambda at: [2020, 1, at // 24 + 1, at % 24 + 1]),
        NUMBERS,
    ),
    "ERCOT": (
        wide(
            "OperDay;HourEnding;DSTFlag;ASH;ELM;YEW;GRID",
            lambda at: [
                f"{TIMES[at]:%m/%d/%Y}",
                f"{TIMES[at].hour + 1:02}:00",
                "NY"[TIMES[at].fold],
            ],
            TOTAL,
        ),
        NAMES,
    ),
    "with the weather": (wide("Ash;Elm;Yew;Temperature (°C)", lambda _: [], range(-9, 64)), NAMES),
}


@pytest.mark.parametrize("name", WIDE)
def test_a_column_for_each_area(name):
    assert eens_of(*WIDE[name]) == (ENERGY, [])


def test_one_zone_of_genx_is_a_load():
    load, warnings = read([row[:10] for row in WIDE["GenX"][0]])
    assert (load.level.tolist(), warnings) == (ASH, [])


def test_representative_periods_are_not_taken_for_plain_hours():
    rows = [row[:10] for row in wide(GENX, lambda at: genx(at, 8760))]
    with raises("unsure_column", argument="load", column="Sub_Weights"):
        call("REL_LOLE", 100, rows)


def test_a_part_of_the_areas_may_have_a_total_of_its_own():
    south = np.add(ELM, YEW).tolist()
    assert eens_of(wide("Ash;Elm;Yew;South;All", lambda _: [], south, TOTAL)) == (ENERGY, [])


def test_an_area_that_units_lacks_is_not_dropped():
    units = [["area", "capacity", "outage_rate"], ["Ash", 0, 0], ["Elm", 0, 0]]
    for rows in (WIDE["PyPSA"][0], lines(*STACKED["NYISO"], **ZONES)):
        assert 'no row for "Yew"' in refusal("#VALUE!", "REL_AREAS", units, rows)


def test_stacked_areas_must_cover_the_same_steps():
    rows = lines(*STACKED["NYISO"], **ZONES)
    units = [["area", "capacity", "outage_rate"], *([name, 0, 0] for name in NAMES)]
    with raises("steps_differ", argument="loads"):
        call("REL_AREAS", units, rows[:-1])
    assert '1 step of "Elm" is missing' in refusal(
        "#VALUE!", "REL_AREAS", units, rows[:17] + rows[18:]
    )


def test_the_energy_of_each_quarter_hour_is_a_quarter_of_its_power():
    times = moments("2030-01-01", 8, 15)
    rows = [["Start", "Load (MWh)"], *([f"{at:%F %R}", 25] for at in times)]
    assert read(rows)[0].level.tolist() == [100] * 8
    with raises("no_step", argument="load", column="Load (MWh)"):
        call("REL_LOLE", 90, [row[1:] for row in rows])
    assert call("REL_EENS", 90, [row[1:] for row in rows], None, None, "step_hours=0.25") == 20


def test_two_demands_for_the_one_area_that_units_names_are_a_contest():
    units = [["area", "capacity", "outage_rate"], ["Ash", 900, 0]]
    rows = [["ND", "TSD"], *zip(ASH, TOTAL, strict=True)]
    assert "load=ND" in refusal("#VALUE!", "REL_AREAS", units, rows)
    assert 'head its load "load"' in refusal("#VALUE!", "REL_AREAS", 900, rows)
    assert eens_of(call("REL_COLUMNS", rows, "load=ND"), ["Ash"])[0] == pytest.approx([sum(ASH)])
