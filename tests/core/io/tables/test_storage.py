"""The `storage` table, as REL_SIMULATE reads it."""

import pytest

from gridrel.io.values import CellError
from gridrel_addin import call
from support.accounts import table, with_warnings
from support.diagnostics import raises
from support.results import columns, refusal

SHORT = [["A"], [130], [130]]
DAYS = [["A"], *[[130 if 12 <= hour % 24 < 15 else 100] for hour in range(48)]]


def simulated(loads, storage, options="years=2"):
    return "REL_SIMULATE", 100, loads, None, table(storage), options


def eens(*given):
    return columns(call(*simulated(*given)))["eens"][-1]


@pytest.mark.parametrize(
    ("loads", "storage", "expected"),
    [
        (SHORT, "power,energy,min_SOC|30,60,0.25", 15),
        (SHORT, "power,energy,Minimum state of charge (%)|30,60,25", 15),
        (SHORT, "power,energy,Depth of discharge|30,60,1", 0),
        (SHORT, "Pmax,Duration|30,1", 30),
        (SHORT, "power,energy,duration|10,20,|20,,1", 20),
        (SHORT, "p_nom,max_hours,standing_loss|30,2,0.1", 8.4),
        (SHORT, "power,energy,Inflow (kW)|30,0,8000", 44),
        (table("A|0|130"), "power,energy,initial,Pump Load MW|30,60,0,10", 20),
        (table("A|0|130"), "power,energy,initial,Charge (MW)|30,60,0,10", 20),
        (table("A,river|130,5|130,20"), "power,energy,count,inflow_profile|30,0,1,river", 35),
        (table("A,river (MW)|130,5|130,9"), "power,energy,count,inflow_profile|30,0,2,river", 32),
        (DAYS, "power,energy,refill|20,40,day", 100),
        (DAYS, "power,energy,Refill period,Max days per year|20,40,Daily,1", 140),
        (DAYS, "name,class,power,energy,refill,max_days|x,DR,20,40,day,", 100),
    ],
)
def test_columns_under_their_usual_headers(loads, storage, expected):
    assert eens(loads, storage) == pytest.approx(expected)


@pytest.mark.parametrize(
    "storage",
    [
        "power,energy,outage_rate,mttr|30,60,0.5,10",
        "power,energy,EFORd (%),Repair time (days)|30,60,50,1",
        "power,energy,MTTF,MTTR,count|15,30,10,10,2",
    ],
)
def test_a_store_that_is_out_half_the_time(storage):
    found = columns(call(*simulated(SHORT, storage, "years=2000")))
    assert abs(found["eens"][-1] - 30) < 3.5 * found["eens_se"][-1] < 3


@pytest.mark.parametrize(
    ("storage", "reason", "fixed", "expected"),
    [
        ("Depth of discharge|0.75", '1 minus it under "min_level"', "min_level|0.25", 15),
        ("Min energy (MWh)|15", 'share of the energy under "min_level"', "min_level|0.25", 15),
        ("Carryover efficiency|0.9", '"self_discharge"', "self_discharge|0.1", 8.4),
        ("Self-discharge (%/day)|2", "elf-discharge", "self_discharge|0.1", 8.4),
        ("Annual inflow GWh|70", 'in MW under "inflow"', "inflow|8", 0),
        ("Max calls|0", 'under "max_days"', "max_days|0", 60),
        ("outage_rate|1e-9", "needs its repair time", "outage_rate,mttr|1e-9,5", 0),
        ("refill|hourly", "use one of day, week, month, year", "refill|day", 0),
        ("refill|month", "give it a column of dates", "refill|week", 0),
        ("inflow_profile|river", "is not a column of the load table", "inflow|1", 0),
    ],
)
def test_what_cannot_be_read_is_refused_and_its_advice_works(storage, reason, fixed, expected):
    def whole(extra):
        return "power,energy,{}|30,60,{}".format(*extra.split("|"))

    assert reason in refusal(CellError.VALUE, *simulated(SHORT, whole(storage)))
    assert eens(SHORT, whole(fixed)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("storage", "warning"),
    [
        ("power,energy,duration|30,60,1", "disagrees with the energy"),
        ("power,energy,mttr|30,60,5", "never fail"),
        ("power,energy,Period|30,60,daily", "may be the refill"),
    ],
)
def test_a_weak_suspicion_is_a_warning(storage, warning):
    result, warnings = with_warnings(*simulated(SHORT, storage))
    assert columns(result)["eens"][-1] == 0
    assert warning in " ".join(warnings)


def test_a_missing_profile_is_told_by_the_row_of_the_range():
    storage = "power,energy,inflow_profile|30,60,|30,60,river"
    with raises("unknown_profile", argument="storage", row=3, column="inflow_profile"):
        call(*simulated(SHORT, storage))
