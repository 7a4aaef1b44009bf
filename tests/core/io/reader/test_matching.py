"""Every column is read, refused, doubted or plainly irrelevant, and each mend works."""

import random
import string

import pytest

from gridrel import GridrelError
from gridrel_addin import call
from support.accounts import account, by_formula, by_heading, table, with_warnings
from support.diagnostics import raises
from support.results import columns, refusal, summary

UNITS = table("area,capacity,outage_rate|Ash,500,0|Elm,0,0")
LOADS = table("area,load|Ash,0|Elm,50")
HOURS = table("Ash|130|130")


def deficit(units):
    return "REL_DEFICIT_PROB", units, 70


def elm(ties):
    return "REL_AREAS", UNITS, LOADS, ties


def stored(storage):
    return "REL_SIMULATE", 100, HOURS, None, storage, "years=2"


def chain(components):
    return "REL_IN_SERIES", components


def markov(transitions):
    return "REL_MARKOV", transitions


def terms(rows):
    return "REL_CLIPNORM_SUM_CDF", 4, rows


FIGURE = {
    deficit: float,
    terms: float,
    elm: lambda rows: columns(rows)["lolh"][1],
    stored: lambda rows: columns(rows)["eens"][0],
    chain: lambda rows: summary(rows)["failure_rate"],
    markov: lambda rows: columns(rows)["probability"][1],
}
# A line with 0.4 outages a year of 12 hours each.
LINE_HOURS = 8760 * 4.8 / 8764.8


def value(use, rows):
    return FIGURE[use](with_warnings(*use(rows))[0])


@pytest.mark.parametrize(
    ("use", "text", "expected"),
    [
        (deficit, "PMAX,FOR,DER,DMW|100,0.1,0.2,40", 0.3),
        (deficit, "MW,FOR,Partial outage probability (%),MW lost|100,0.1,20,40", 0.3),
        (deficit, "name,p_nom,FOR|Ash,100,0.1", 0.1),
        (deficit, "Resource,Zone,capacity,FOR,region|Ash,1,100,0.1,Elm", 0.1),
        (deficit, "Net dependable capacity (GW),WEFOR %|0.1,10", 0.1),
        (deficit, "Capacity,PMax,Summer capacity,FOR|100,5,6,0.1", 0.1),
        (deficit, "MW,FOR|-,-|100,0.1", 0.1),
        (deficit, "MW,FOR,Pcs|50,0.1,2", 0.19),
        (deficit, "MW,FOR,# of units|50,0.1,2", 0.19),
        (deficit, "No.,MW,FOR|1,50,0.1|2,50,0.1", 0.19),
        (deficit, "MW,MTBF (days),Mean down time (h)|100,9,24", 0.1),
        (deficit, "Name,Size,Unit,FOR|a,50,MW,0.1|b,50000,kW,0.1", 0.19),
        (deficit, "Size,Unit,FOR|0.05,GW,0.1|50,MW,0.1", 0.19),
        (deficit, "Name,MW,FOR|a,40,0.1|b,35,0.1|Fleet,75,0.1", 0.19),
        (elm, "from,to,Cont Rating,Perm OutRate,Duration|Ash,Elm,100,0.4,12", LINE_HOURS),
        (elm, "from,to,MW,Outage rate (1/yr),Duration|Ash,Elm,100,0.4,12", LINE_HOURS),
        (elm, "from,to,MW,Faults per 100 km-yr,Length,mttr|Ash,Elm,100,0.5,80,12", LINE_HOURS),
        (elm, "from,to,MW,MTBF (years),mttr|Ash,Elm,100,2.5,12", LINE_HOURS),
        (elm, "from,to,MW,Line FOR|Ash,Elm,100,0.1", 876),
        (elm, "from,to,Direct capacity,Indirect capacity|Elm,Ash,0,100", 0),
        (stored, "Pmax,Duration|30,1", 30),
        (stored, "Capacity (MW),Capacity (kWh)|30,45000", 15),
        (stored, "power,energy,Pcs|15,20,2", 20),
        (chain, "Section,Length (km),Failure rate per km,Repair time|a,2,0.1,4|b,3,0.1,4", 0.5),
        (chain, "Length (m),Failure rate (1/km/yr),r|2000,0.1,4|3000,0.1,4", 0.5),
        (chain, "Length (km),λ (per 100 miles per year),r|1.609344,50,4", 0.5),
        (chain, "km,failure_rate_per_km,failure_rate,r|2,0.1,,4|,,0.3,4", 0.5),
        (chain, "Length,Failure rate,mttr|2,0.2,4|3,0.3,4", 0.5),
        (chain, "Component,Failure rate,Repair time|line,0.1,4|breaker,0.3,8|System,0.4,7", 0.4),
        (chain, "Name,lambda,mttr|Line,0.1,4|Breaker,0.3,8|Feeder,0.2,7", 0.6),
        (chain, "Name,MTBF,MTTR|relay,43800,4", 0.2),
        (chain, "Name,Faults per year,Repair rate (per day)|relay,0.2,6", 0.2),
        (chain, "Rate,Rate unit,mttr|1,per month,4|2,1/yr,4", 14),
        (markov, "from,to,rate,unit|up,down,2,per year|down,up,0.1,per hour", 2 / 878),
        (markov, "from,to,rate,per|up,down,2,year|down,up,0.1,hour", 2 / 878),
        (markov, "from,to,rate,unit|up,down,2,yearly|down,up,0.1,h^-1", 2 / 878),
        (elm, "from,to,MW,f (occ/yr),r (h)|Ash,Elm,100,0.4,12", LINE_HOURS),
        (chain, "Circuit km,Failures/km/yr,MTTR|2,0.1,4|3,0.1,4", 0.5),
        (terms, "mean,sd,Qty|1,1,4", 0.5),
    ],
)
def test_what_is_sure_is_read_with_no_warning(use, text, expected):
    result, warnings = with_warnings(*use(table(text)))
    assert FIGURE[use](result) == pytest.approx(expected, rel=1e-9)
    assert warnings == []


def test_a_repair_rate_gives_the_repair_time():
    assert summary(call(*chain(table("MTBF,Repair rate (per day)|43800,6"))))["mttr"] == 4


@pytest.mark.parametrize(
    ("use", "text", "if_headed", "by_the_formula"),
    [
        (deficit, "MW,FOR,No.|50,0.1,2", 0.19, 1),
        (deficit, "Plant,No.,MW,FOR|a,1,20,0|a,2,20,0|b,1,10,0.1", 0.1, 1),
        (deficit, "MW,FOR,Units of this type|50,0.1,2", 0.19, 1),
        (deficit, "MW,FOR,#|50,0.1,2", 0.19, 1),
        (deficit, "MW,FOR,Units available|50,0.1,2", 0.19, 1),
        (deficit, "Number,MW,FOR|1,10,0.1|2,15,0|3,10,0", 0.1, 1),
        (deficit, "Summer capacity (GW),Winter capacity (GW),FOR|0.1,0.05,0.1", None, 0.1),
        (deficit, "Leistung (GW),FOR|0.1,0.1", None, 0.1),
        (deficit, "MW,Ausfall (%)|100,10", None, 0.1),
        (deficit, "MW,FOR,EFORd|100,0.1,0.2", None, 0.2),
        (deficit, "MW,FOR,Outage start date|100,0.1,2030-04-01", None, 0.1),
        (deficit, "MW,FOR,Derated capacity|100,0.1,60", None, 0.1),
        (deficit, "MW,FOR,Energy (MWh)|100,0.1,400", None, 0.1),
        (elm, "from,to,MW,Line outage rate,Duration|Ash,Elm,100,0.4,12", LINE_HOURS, 0),
        (elm, "from,to,MW,Availability|Ash,Elm,100,0.9", None, 0),
        (elm, "from,to,MW,Reverse flow (GW)|Elm,Ash,0,0.1", 0, 8760),
        (stored, "power,energy,One-way efficiency|30,30,0.9", None, 30),
        (chain, "Section,Length (km),Failure rate,Repair time|a,2,0.1,4|b,3,0.1,4", 0.5, 0.2),
        (chain, "Name,Failure rate,mttr|line,0.1,4|breaker,0.3,8|Supply,0.4,7", None, 0.4),
        (chain, "lambda,mttr,Number|1,10,3", 3, 1),
    ],
)
def test_following_a_refusal(use, text, if_headed, by_the_formula):
    rows = table(text)
    reason = refusal("#VALUE!", *use(rows))
    assert value(use, by_formula(reason, rows)) == pytest.approx(by_the_formula)
    assert ("head it" in reason) == (if_headed is not None)
    if if_headed is not None:
        assert value(use, by_heading(reason, rows)) == pytest.approx(if_headed)


def test_both_meanings_of_a_lines_outage_rate_are_offered():
    rows = table("from,to,MW,Line outage rate,Duration|Ash,Elm,100,0.4,12")
    assert value(elm, by_heading(refusal("#VALUE!", *elm(rows)), rows, 1)) == pytest.approx(3504)


@pytest.mark.parametrize(
    ("use", "text", "warning", "expected"),
    [
        (
            deficit,
            "GEN UID,Unit Type,PMax MW,FOR|Ash,STEAM,100,0.1|Elm,WIND,100,0",
            "1 WIND row (100 MW) counts as firm",
            0,
        ),
        (deficit, "Fuel,MW,FOR|Gas,50,0.1|Battery,50,0", "belongs in the storage table", 0.1),
        (deficit, "No.,MW,FOR|2,25,0|2,10,0.1", '"No." is read as the count', 0.19),
        (deficit, "No.,MW,FOR|1,25,0|2,25,0|5,20,0.1", "may be the count", 0.1),
        (deficit, "MW,FOR,Blöcke|100,0.1,2", '"Blöcke" is not known', 0.1),
        (deficit, "PMax,Summer capacity,FOR|100,60,0.1", '"PMax" is taken as capacity', 0.1),
        (elm, "from,to,MW,Outage rate,Duration|Ash,Elm,100,0.4,12", "292 outages a year", 3504),
        (chain, "lambda,mttr|2e-6,4", "if it is per hour", 2e-6),
        (deficit, "MW,FOR|6.700,0", "if it parts thousands", 1),
        (chain, "Rates are per day|lambda,mttr|0.1,4", "names a unit", 0.1),
        (elm, "from,to,MW,Direction|Elm,Ash,100,one-way", "flows one way", 0),
        (elm, "from,to,MW,Losses|Ash,Elm,50,0.03", "no losses", 0),
        (markov, "from,to,rate,period|up,down,2,year|down,up,2,hour", 'head it "unit"', 0.5),
        (chain, "Name,lambda,mttr|a,1,4|b,2,4|,3,4", "the sum of those above", 6),
        (chain, "MTBF,mttr|5,4", "if it is years", 1752),
        (chain, "Name,lambda,mttr|a,1,4|b,2,4|c,4,4|Line 7,7,4", "may sum up the others", 14),
    ],
)
def test_a_weak_suspicion_leaves_the_result(use, text, warning, expected):
    result, warnings = with_warnings(*use(table(text)))
    assert FIGURE[use](result) == pytest.approx(expected)
    assert len(warnings) == 1
    assert warning in warnings[0] and warning in account("doubt", *use(table(text)))[0]


@pytest.mark.parametrize("labels", ["Status|OP|RE", "State|Operating|Retired", "active|True|False"])
def test_following_the_warning_about_rows_out_of_service(labels):
    header, on, off = labels.split("|")
    rows = table(f"{header},MW,FOR|{on},100,0.1|{off},100,0.1")
    result, [warning] = with_warnings(*deficit(rows))
    assert result == pytest.approx(0.01)
    assert with_warnings(*deficit(by_formula(warning, rows))) == (pytest.approx(0.1), [])


@pytest.mark.parametrize(
    ("call_", "reason"),
    [
        (markov(table("0,0.5,0.2|3,0,1|10,2,0")), "looks like a matrix"),
        (markov(table(",up,down|up,,2|down,98,")), "looks like a matrix"),
        (markov(table("from,to,rate,unit|a,b,2,per year|b,a,1,per shift")), "row 3"),
        (markov(table("from,to,rate (1/yr),unit|a,b,2,per day")), "differs from the one in the"),
        (chain(table("Failure rate per km,mttr|0.1,4")), 'add a column "length"'),
        (chain(table("Failure rate per km,Length,mttr|0.1,,4")), 'row 2, "Length": is blank'),
        (chain(table("lambda,mttr,Time unit|1,4,days")), "may give the unit of"),
        (chain(table("Item,FIT,MTTR|a,200,4")), "convert it to failures a year"),
        (("REL_ELCC", 100, HOURS, table("power,energy|30,30")), "REL_CAPACITY_CREDIT"),
        (("REL_ELCC", 100, HOURS, table("MW,Duration (h),FOR|30,1,0")), "REL_CAPACITY_CREDIT"),
        (("REL_COMBINED_DOWNTIME", table("Cause,K,Qty|a,0.1,1|b,0.2,1")), "counts once"),
        (("REL_COMBINED_DOWNTIME", table("coefficients,Pcs|0.1,3")), "counts once"),
        (("REL_AREAS", table("Zone,Region,MW,FOR|1,a,5,0"), LOADS), "both mean area"),
        (
            ("REL_ELCC", 100, HOURS, table("capacity,energy,outage_rate|30,30,0"), "eens"),
            "REL_CAPACITY_CREDIT",
        ),
    ],
)
def test_other_refusals(call_, reason):
    assert reason in refusal("#VALUE!", *call_)


def test_probabilities_may_miss_one_by_their_rounding():
    rounded = table("value,probability|0,0.8145|40,0.1715|80,0.0135|120,0.0004")
    assert summary(call("REL_SERIES_STATS", rounded))["mean"] == pytest.approx(7.988 / 0.9999)
    _, warnings = with_warnings("REL_SERIES_STATS", table("value,probability|0,0.33|1,0.33|2,0.33"))
    assert "add up to 0.99" in warnings[0]
    assert "add up to 0.9997" in refusal("#NUM!", "REL_SERIES_STATS", [[0, 0.8145], [1, 0.1852]])


def test_commas_that_begin_at_a_thousand_part_thousands():
    plain = call("REL_DEFICIT_MEAN", 0, [950, 1036, 1204])
    assert call("REL_DEFICIT_MEAN", 0, ["950", "1,036", "1,204"]) == plain
    with raises("ambiguous_number", argument="load", row=2):
        call("REL_DEFICIT_MEAN", 0, ["2", "1,036", "1,204"])


# Seeded properties


def clean_tables(rng):
    """A use and a table by columns, each column with a header that is the field's own name."""
    size = rng.randint(2, 5)

    def some(*choices):
        return [rng.choice(choices) for _ in range(size)]

    counts = {"count": some(1, 2, 3, 4)}
    yield (
        lambda rows: ("REL_ADEQUACY", rows, [[150]] * 336),
        {"capacity": some(50, 80, 120), "outage_rate": some(0.02, 0.1), "mttr": some(20, 48)},
        counts,
        {"derate": some(10, 25), "derate_probability": some(0.05, 0.2)},
        {"maintenance_start": some(1, 2), "maintenance_weeks": some(1)},
    )
    yield (
        elm,
        {"from": some("Elm"), "to": some("Ash"), "capacity": some(10, 20)},
        counts,
        {"reverse_capacity": some(15, 30)},
        rng.choice(
            [{"outage_rate": some(0.1, 0.3)}, {"failure_rate": some(2, 7), "mttr": some(9)}]
        ),
    )
    yield (
        lambda rows: ("REL_SIMULATE", 100, table("A|130|90|150"), None, rows, "years=2"),
        {"power": some(4, 9), "energy": some(5, 12)},
        counts,
        {"efficiency": some(0.7, 0.85)},
        {"initial": some(0, 0.5)},
    )
    yield chain, {"failure_rate": some(0.11, 0.5), "mttr": some(4, 10)}, counts
    yield chain, {"failure_rate_per_km": some(0.1), "length": some(2, 5), "mttr": some(4)}, counts
    yield terms, {"mean": some(1, 2), "sd": some(1)}, {"lower": some(-1, 0)}, {"upper": some(2, 3)}
    yield markov, {"from": ["a", "b"], "to": ["b", "a"], "rate": [rng.randint(1, 9), 50]}


def random_tables(seed):
    rng = random.Random(seed)
    for use, needed, *optional in clean_tables(rng):
        for group in optional:
            needed |= group if rng.random() < 0.6 else {}
        yield rng, use, needed


def rows_of(by_header, rng):
    shuffled = rng.sample(list(by_header.items()), len(by_header))
    return [list(row) for row in zip(*([name, *cells] for name, cells in shuffled), strict=True)]


@pytest.mark.parametrize("seed", range(12))
def test_a_column_that_matters_is_never_lost_in_silence(seed):
    for rng, use, clean in random_tables(seed):
        expected, known = with_warnings(*use(rows_of(clean, rng)))
        for name in clean:
            unknown = rng.choice(["Col " + rng.choice(string.ascii_uppercase[:20]), "Zq7", "Wert"])
            disguised = {unknown if key == name else key: cells for key, cells in clean.items()}
            rows = rows_of(disguised, rng)
            try:
                found, warnings = with_warnings(*use(rows))
            except GridrelError:
                continue
            assert found == expected or set(warnings) - set(known), rows


IRRELEVANT = {
    "Owner": ["Ash Power", "Elm AG"],
    "Notes": ["", "see 2029 report", "rebuilt"],
    "Capital cost (€/kW)": [900, 1200],
    "Outage cost": [2, 3],
    "O&M $/MWh": [0.5, 0.25],
    "Latitude": [0.5, 51.2],
    "lon": [3, 4],
    "Asset ID": [1, 7, 12],
    "Vintage": [1988, 2011],
}


@pytest.mark.parametrize("seed", range(12))
def test_plainly_irrelevant_columns_change_nothing(seed):
    for rng, use, clean in random_tables(seed):
        size = len(next(iter(clean.values())))
        extra = {
            name: rng.choices(IRRELEVANT[name], k=size) for name in rng.sample([*IRRELEVANT], 4)
        }
        expected = with_warnings(*use(rows_of(clean, rng)))
        rows = rows_of(clean | extra, rng)
        assert with_warnings(*use(rows)) == expected, rows
        assert all(name in account("passed_over", *use(rows))[0] for name in extra)
