"""Units of measure in other forms and languages."""

import pytest

from gridrel_addin import GridrelError, call
from support.accounts import table, with_warnings
from support.diagnostics import raises


@pytest.mark.parametrize(
    ("header", "rate"),
    [
        ("Failure rate (per 100 years)", 8.76),
        ("Failure rate (%/yr)", 8.76),
        ("Failure rate per million hours", 10),
    ],
)
def test_rates_over_longer_spans(header, rate):
    plain = call("REL_IN_SERIES", [["failure_rate", "mttr"], [0.0876, 4]])
    assert call("REL_IN_SERIES", [[header, "mttr"], [rate, 4]])[1] == pytest.approx(plain[1])


def test_parts_per_thousand():
    assert call("REL_DEFICIT_PROB", table("MW,FOR ‰|100,0.5"), 50) == pytest.approx(0.0005)


def test_advice_never_keeps_a_unit_that_the_field_cannot_have():
    with pytest.raises(GridrelError, match=r'convert it to % or p\.u\. and head it "outage_rate"'):
        call("REL_COPT", table("MW,Forced outage hours|100,400"))


@pytest.mark.parametrize("header", ["Einheit", "Bezug"])
def test_units_that_are_not_known_are_a_warning(header):
    rows = table(f"from,to,rate,{header}|up,down,2,pro Jahr|down,up,0.1,pro Stunde")
    assert "may hold units" in with_warnings("REL_MARKOV", rows)[1][0]


@pytest.mark.parametrize("units", ["UoM|years|months", "Maß|Jahre|Monate"])
def test_ages_in_several_units_are_refused(units):
    header, first, second = units.split("|")
    with raises("unit_column", argument="data"):
        call("REL_LIFE_FIT", table(f"Age,{header}|12,{first}|200,{second}|23,{first}"))


def test_components_marked_as_in_series_and_in_parallel_are_a_warning():
    rows = table("failure_rate,mttr,Type|0.1,4,series|0.3,8,parallel")
    assert "joined in one way" in with_warnings("REL_IN_SERIES", rows)[1][0]
