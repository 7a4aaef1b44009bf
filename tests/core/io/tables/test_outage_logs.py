"""Synthetic logs under each publisher's headers, and what is refused."""

import random
from datetime import date, time

import pytest
from pytest import approx

from gridrel.diagnostics import Function
from gridrel_addin import call
from support.diagnostics import codes, raises
from support.outage_logs import GADS_LOG, JANUARY, at, records, stats


def table(text):
    return [line.strip().split(",") for line in text.strip().splitlines()]


CAISO = table("""
    OUTAGE MRID,RESOURCE NAME,RESOURCE ID,OUTAGE TYPE,NATURE OF WORK,CURTAILMENT START DATE TIME,\
CURTAILMENT END DATE TIME,CURTAILMENT MW,RESOURCE PMAX MW,NET QUALIFYING CAPACITY MW
    1,Mesa 1,MESA_1,FORCED,PLANT_TROUBLE,2031-01-02 00:00:00,,100,100,90
    1,Mesa 1,MESA_1,FORCED,PLANT_TROUBLE,2031-01-02 00:00:00,2031-01-02 23:59:00,100,100,90
    1,Mesa 1,MESA_1,FORCED,PLANT_TROUBLE,2031-01-03 00:00:00,,100,100,90
    1,Mesa 1,MESA_1,FORCED,PLANT_TROUBLE,2031-01-03 00:00:00,,100,100,90
    1,Mesa 1,MESA_1,FORCED,PLANT_TROUBLE,2031-01-03 06:01:00,2031-01-03 16:01:00,50,100,90
    2,Mesa 1,MESA_1,PLANNED,PLANT_MAINTENANCE,2031-01-20 00:00:00,2031-01-21 00:00:00,60,120,90
""")
ENTSOE = table("""
    StartTS,EndTS,TimeZone,MRID,Status,Type,AreaTypeCode,PowerResourceEIC,UnitName,ProductionType,\
InstalledCapacity,AvailableCapacity,Version
    2031-01-02 00:00:00.000,2031-01-09 00:00:00.000,CET,aB,Active,Forced,CTA,11W,Nord,Gas ,400,0,1
    2031-01-02 00:00:00.000,2031-01-03 06:00:00.000,CET,aB,Active,Forced,CTA,11W,Nord,Gas ,400,0,2
    2031-01-02 00:00:00.000,2031-01-03 06:00:00.000,CET,aB,Active,Forced,BZN,11W,Nord,Gas ,400,0,2
    2031-01-03 06:00:00.000,2031-01-03 16:00:00.000,CET,aB,Active,Forced,BZN,11W,Nord,Gas ,400,200,2
    2031-01-10 00:00:00.000,2031-01-11 00:00:00.000,CET,c,Active,Forced,CTA,11W,Nord,Gas ,400,0,1
    2031-01-10 00:00:00.000,2031-01-09 00:00:00.000,CET,c,Withdrawn,Forced,CTA,11W,Nord,Gas ,400,0,2
    2031-01-20 00:00:00.000,2031-01-21 00:00:00.000,CET,Ab,Active,Planned,CTA,11W,Nord,Gas,400,200,1
""")
NEWER_ENTSOE = table("""
    InstanceCode,Version,OldVersion,StartOutage(UTC),EndOutage(UTC),StartTimeSeries(UTC),\
EndTimeSeries(UTC),Status,Type,AssetCode,AssetName,AssetType,AvailableCapacity[MW]
    a,2,False,2031-01-02,2031-01-03 16:00,2031-01-02,2031-01-03 06:00,Active,Forced,11W,Nord,GENERATION,0
    a,2,False,2031-01-02,2031-01-03 16:00,2031-01-03 06:00,2031-01-03 16:00,Active,Forced,11W,Nord,GENERATION,200
    b,1,True,2031-01-10,2031-01-11,2031-01-10,2031-01-11,Active,Forced,11W,Nord,GENERATION,0
    c,1,False,2031-01-20,2031-01-21,2031-01-20,2031-01-21,Active,Planned,11W,Nord,GENERATION,200
""")  # noqa: E501
RTE = table("""
    identifier,version,updated_date,start_date,end_date,type,production_type,unit.eic_code,\
unit.name,unit.type,unit.installed_capacity,status,values.value
    a,2,,2031-01-02T00:00+01:00,2031-01-03T06:00+01:00,FORCED_UNAVAILABILITY,GAS,17W,Nord,UNIT,400,,0
    a,1,,2031-01-02T00:00+01:00,2031-01-09T00:00+01:00,FORCED_UNAVAILABILITY,GAS,17W,Nord,UNIT,400,,0
    b,1,,2031-01-08T00:00+01:00,2031-01-08T11:00+02:00,FORCED_UNAVAILABILITY,GAS,17W,Nord,UNIT,400,,200
    c,1,,2031-01-20T00:00+01:00,2031-01-21T00:00+01:00,PLANNED_MAINTENANCE,GAS,17W,Nord,UNIT,400,,200
""")
ELEXON = table("""
    mrid,revisionNumber,eventType,unavailabilityType,assetId,affectedUnit,fuelType,normalCapacity,\
availableCapacity,unavailableCapacity,eventStatus,eventStartTime,eventEndTime
    a,3,Production,Unplanned,T_N-1,Nord,Gas,400,0,0,Inactive,2031-01-02T00:00Z,2031-01-03T06:00Z
    b,1,Production,Unplanned,T_N-1,Nord,Gas,400,200,200,Active,2031-01-08T00:00Z,2031-01-08T10:00Z
    c,1,Production,Planned,T_N-1,Nord,Gas,400,200,200,Active,2031-01-20T00:00Z,2031-01-21T00:00Z
    d,1,Production,Planned,T_N-1,Nord,Gas,400,0,400,Dismissed,2031-01-22T00:00Z,2031-01-23T00:00Z
""")
PLAIN = [
    ["Station", "Unit", "Start date", "Start time", "Duration (h)", "Kind", "Lost (kW)", "Size"],
    ["Nord", 1, date(2031, 1, 2), time(18), 30, "Trip", None, 400],
    ["Nord", 1, "08.01.2031", "6:30", 10, "Forced derate", 200_000, 400],
    ["Nord", 1, 47868, None, 12, "Maintenance", None, 400],
]
NORD = [["name", "capacity"], ["Nord", 400]]


@pytest.mark.parametrize(
    ("log", "name", "warnings"),
    [
        (CAISO, "mesa_1", []),
        (ENTSOE, "11W", []),
        (NEWER_ENTSOE, "Nord", []),
        (RTE, "Nord", []),
        (ELEXON, "T_N-1", ["columns_disagree"]),
        (PLAIN, "Nord 1", []),
    ],
)
def test_each_format_tells_of_the_same_month(log, name, warnings):
    units = [["name", "capacity"], [name, 400 if log is NEWER_ENTSOE else None]]
    row = stats(log, units)
    found = [row[key] for key in ("forced_hours", "planned_hours", "outages", "mttr")]
    assert found == approx([35, 12, 1, 30])
    assert codes("doubt", "REL_OUTAGE_STATS", log, units, JANUARY) == warnings


def test_the_rows_lost_at_each_step_are_counted():
    notes = call("REL_EXPLAIN", "REL_OUTAGE_STATS", ENTSOE, NORD, "from=2031-01-01; to=2031-01-15")
    counts = {row[3]: row[2].split()[0] for row in notes if row[1] == "passed_over"}
    expected = {"old_versions": "2", "cancelled": "1", "repeats": "1", "outside_period": "1"}
    assert counts.items() >= expected.items()


@pytest.mark.parametrize("log", [ENTSOE, NEWER_ENTSOE, RTE, ELEXON, PLAIN, GADS_LOG])
def test_shuffling_and_repeating_rows_changes_nothing(log):
    header, *rows = log
    units = NORD if log in (NEWER_ENTSOE, GADS_LOG) else None
    if log is ENTSOE:
        rows.append([*rows[3][:-2], "300", "2"])  # at odds with its own version
    expected = records("REL_OUTAGE_STATS", [header, *rows], units, JANUARY)
    for seed in range(10):
        mixed = rows + random.Random(seed).choices(rows, k=5)
        random.Random(seed).shuffle(mixed)
        assert records("REL_OUTAGE_STATS", [header, *mixed], units, JANUARY) == expected


HEADER = ["unit", "type", "start", "end"]
SOUND = ["Nord", "forced", at(0), at(5)]


@pytest.mark.parametrize(
    ("code", "more", "row", "column"),
    [
        ("end_before_start", [], ["Nord", "forced", at(9), at(8)], "end"),
        ("unknown_event_type", [], ["Nord", "U9", at(8), at(9)], "type"),
        ("unknown_event_type", [], ["Nord", None, at(8), at(9)], "type"),
        ("available_or_lost", ["MW"], ["Nord", "forced", at(8), at(9), 50], "MW"),
        ("available_or_lost", ["Derated MW"], ["Nord", "D1", at(8), at(9), 50], "Derated MW"),
        ("no_size", [], ["Nord", "D1", at(8), at(9)], "type"),
        ("not_a_date", [], ["Nord", "forced", "soon", at(9)], "start"),
        ("not_a_date", [], ["Nord", "forced", at(8), "31/02/2031 10:00"], "end"),
        ("blank", [], ["Nord", "forced", None, at(9)], "start"),
        ("blank", [], [None, "forced", at(8), at(9)], "unit"),
        ("negative", ["lost"], ["Nord", "forced", at(8), at(9), -5], "lost"),
        ("error_in_cell", [], ["Nord", "#REF!", at(8), at(9)], "type"),
        ("no_capacity", ["lost"], ["Sud", "forced", at(8), at(9), 5], None),
    ],
)
def test_an_error_names_the_row(code, more, row, column):
    with raises(code, argument="events", row=4, column=column):
        stats([["Outages"], HEADER + more, SOUND + [None] * len(more), row], NORD)


def test_a_capacity_that_differs_between_events_may_be_what_was_left():
    log = [[*HEADER, "Capacity"], [*SOUND, 400], ["Nord", "forced", at(8), at(9), 150]]
    with raises("available_or_lost", row=3):
        stats(log, NORD)


def test_numbers_of_unknown_meaning_are_not_ignored_where_no_column_gives_mw():
    log = [[*HEADER, "Leistung"], [*SOUND, 50]]
    assert codes("doubt", "REL_OUTAGE_STATS", log, NORD, JANUARY) == ["unknown_column"]


def test_day_and_month_are_never_guessed():
    log = [HEADER, ["Nord", "forced", "01/02/2031 11:00 PM", "01/03/2031 24:00"]]
    with raises("unclear_date"):
        stats(log, NORD)
    assert stats(log, NORD, f"{JANUARY}; date_order=mdy")["forced_hours"] == 25
    assert stats([*log, ["Nord", "forced", "1/13/31", "1/14/31"]], NORD)["forced_hours"] == 49


def test_an_event_may_span_the_hour_that_clocks_repeat():
    log = [HEADER, ["Nord", "forced", "2030-11-03 01:45", "2030-11-03 01:15"]]
    assert stats(log, NORD, "from=2030; to=2031")["forced_hours"] == 0.5


@pytest.mark.parametrize("end", [None, "open", "9999-12-31 23:59"])
def test_an_open_event_lasts_to_the_end_of_the_period(end):
    log = [HEADER, ["Nord", "forced", at(700), end]]
    assert stats(log, NORD)["forced_hours"] == 44
    assert codes("doubt", "REL_OUTAGE_STATS", log, NORD, JANUARY) == ["open_end"]


@pytest.mark.parametrize(
    ("duration", "hours", "warnings"),
    [
        (5, 5 + 10, []),
        (9, 5 + 44, ["columns_disagree", "open_end"]),
        ("5:00", 5 + 44, ["open_end"]),
    ],
)
def test_durations_fill_blank_ends_if_they_agree_with_the_others(duration, hours, warnings):
    log = [[*HEADER, "duration"], [*SOUND, duration], ["Nord", "forced", at(700), None, 10]]
    assert stats(log, NORD)["forced_hours"] == hours
    assert codes("doubt", "REL_OUTAGE_STATS", log, NORD, JANUARY) == warnings


def test_no_offset_from_utc_is_lost_in_silence():
    log = [HEADER, ["Nord", "forced", "13/01/2031 10:00 +01:00", "14/01/2031 10:00 +02:00"]]
    assert stats(log, NORD)["forced_hours"] == 23
    with raises("time_zone", "events", 3, "start"):
        stats([*log, ["Nord", "forced", "15/01/2031 10:00", "16/01/2031 10:00"]], NORD)
    split = [[*HEADER, "end time"], ["Nord", "forced", "2031-01-13", "2031-01-14", "10:00+02:00"]]
    assert codes("doubt", "REL_OUTAGE_STATS", split, NORD, JANUARY) == ["time_zone"]


def test_units_of_one_number_in_two_plants_stay_apart():
    log = [["plant", *HEADER], *([plant, 1, *SOUND[1:]] for plant in ("Nord", "Sud"))]
    assert [row["name"] for row in records("REL_OUTAGE_STATS", log)] == ["Nord 1", "Sud 1"]


@pytest.mark.parametrize(
    ("code", "units"),
    [
        ("name_repeated", [*NORD, ["nord", 5]]),
        ("not_one_unit", [["name", "count"], ["Nord", 3]]),
        ("above_attempts", [["name", "starts", "attempts"], ["Nord", 3, 2]]),
    ],
)
def test_units_that_cannot_be_matched_to_a_log(code, units):
    with raises(code, argument="units"):
        stats([HEADER, SOUND], units)


@pytest.mark.parametrize("log", [CAISO, ENTSOE, NEWER_ENTSOE, RTE, ELEXON, PLAIN, GADS_LOG])
@pytest.mark.parametrize("function", ["REL_COPT", "REL_LIFE_FIT", "REL_LIFE_REMAINING"])
def test_a_log_given_as_units_or_as_lives_is_pointed_here(function, log):
    with raises("outage_log") as caught:
        call(function, log)
    assert Function("outage_units", "equipment.outage_units") in caught.value.fix
