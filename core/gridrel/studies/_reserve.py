"""How much firm capacity to add, and how much load an addition can carry."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from gridrel import checks
from gridrel.arrays import Floats
from gridrel.distributions import Series
from gridrel.engines.copt import (
    INDICES,
    Assessment,
    Method,
    MethodLike,
    available_capacity,
    group_ranks,
    largest_capacity,
    step_of_levels,
    with_exact_groups,
)
from gridrel.engines.exact import OutageTable
from gridrel.errors import GridrelError, NoAnswerError, UnreadableError
from gridrel.limits import MAX_MAGNITUDE, check_size
from gridrel.results import Summary, quantity
from gridrel.studies._search import load_carried
from gridrel.system import (
    Fleet,
    Load,
    LoadLike,
    Units,
    as_load,
    as_supply,
    has_maintenance,
    planned_outages,
    split_firm,
    year_length,
)


@dataclass(frozen=True, eq=False)
class OptimalReserve(Summary):
    """`reserve` is capacity less load where that is least. `eens` and the cost are yearly."""

    added: float = quantity("MW")
    reserve: float = quantity("MW")
    lolp: float = quantity()
    markovich_lolp: float | None = quantity()
    eens: float = quantity("MWh a year")
    total_cost: float = quantity("a year")


def markovich(cost_per_mw_year: ArrayLike, voll: ArrayLike, hours: ArrayLike) -> Floats:
    """The deficit probability at the cheapest firm reserve: cost / (voll × hours). Broadcasts."""
    cost = checks.non_negative(cost_per_mw_year, "cost_per_mw_year")
    voll, hours = checks.positive(voll, "voll"), checks.positive(hours, "hours")
    with np.errstate(over="ignore"):
        probability = cost / voll / hours
    problem = "{} is more than voll × hours, so no reserve pays; check the units of both"
    pays, code = probability <= 1, "reserve_never_pays"
    checks.require(pays, "cost_per_mw_year", problem, cost, error=NoAnswerError, code=code)
    return probability


def capacity_needed(
    units: Units, load: LoadLike, target: float, index: str, method: MethodLike = "exact"
) -> float:
    """The least firm MW that bring `index` to `target` or below; negative for a surplus.

    `index` is lolh, lole_days, lolp or eens, over the period of the load or for its mean year.
    """
    index = checks.choice(index, INDICES, "index")
    target = checks.one_non_negative(target, "target")
    return 0.0 - _most_load(Assessment(units, load, method), index, target, "target")


def elcc(
    units: Units,
    load: LoadLike,
    addition: Units | Load | ArrayLike,
    index: str = "lolh",
    method: MethodLike = "exact",
) -> float:
    """The most MW that can be added to every load, with the addition, at the present risk.

    The index is lolh by default, where `studies.capacity_credit` holds eens, so the two differ.
    `addition` is more units in any of their forms, or an output in MW for each load step.
    """
    index = checks.choice(index, INDICES, "index")
    # A frame keeps all its profiles, since the addition may name some.
    before = Assessment(units, as_load(load), method)
    more = _checked_addition(addition, before.given_load)
    risk = before.index(index)
    probability = before.probability()[before.hours > 0]
    if not probability.any():
        problem = "is never at risk, so there is no risk to hold; raise it"
        raise NoAnswerError("load", problem, code="no_risk")
    if probability.min() >= 1 - 1e-12 and index != "eens":
        problem = "is never met, whatever is added to it; use the index eens"
        raise NoAnswerError("load", problem, code="always_short")
    return _most_load(_with_addition(before, more), index, risk, "load")


def optimal_reserve(
    units: Units, load: LoadLike, cost_per_mw_year: float, voll: float, method: MethodLike = "exact"
) -> OptimalReserve:
    """The firm MW, 0 or more, that minimise cost_per_mw_year × added + voll × eens.

    The load is one year's risk, unless it is longer than a year: then eens is its yearly mean.
    """
    cost, voll = price(cost_per_mw_year, "cost_per_mw_year"), price(voll, "voll")
    assessment = Assessment(units, load, method)
    years = years_of(assessment)
    # One more MW saves voll × lolh, so it pays until that has fallen to its cost.
    lolh = cost / voll * years
    pays = lolh < assessment.period and assessment.index("lolh") > lolh
    load = _most_load(assessment, "lolh", lolh, "cost_per_mw_year") if pays else 0.0
    added = max(0.0 - load, 0.0)
    eens = float(assessment.mean(-added) @ assessment.hours) / years
    return OptimalReserve(
        added=added,
        reserve=assessment.spare_capacity() + added,
        lolp=assessment.total("lolp", assessment.probability(-added)),
        markovich_lolp=markovich_lolp(assessment, cost, voll),
        eens=eens,
        total_cost=cost * added + voll * eens,
    )


def _most_load(assessment: Assessment, index: str, target: float, argument: str) -> float:
    added = load_carried(OutageTable(assessment), index, target, argument).value
    if assessment.method.name != "exact":
        assessment.probability(added)  # refuses an approximation that is out of range there
    return added


def price(value: float, argument: str) -> float:
    amount = checks.one_positive(value, argument)
    holds = 1 / MAX_MAGNITUDE <= amount <= MAX_MAGNITUDE
    checks.require(holds, argument, "{} is out of all proportion; check its unit", amount)
    return amount


def years_of(assessment: Assessment) -> float:
    """How many years' costs the totals bear: one for each weather year, or part of a year."""
    timeline = assessment.given_load.timeline
    timeline.require_known_steps("load")
    if timeline.is_per_year:
        return 1.0
    periods = [assessment.period]
    if timeline.years and assessment.given_load.is_chronological:
        periods = [float(timeline.lengths[run].sum()) for run in timeline.runs]
    return sum(max(period / year_length(period), 1.0) for period in periods)


def markovich_lolp(assessment: Assessment, cost: float, voll: float) -> float | None:
    probability = cost / voll * years_of(assessment) / assessment.period
    return probability if probability <= 1 else None


def _with_addition(assessment: Assessment, more: Fleet | Series | Load) -> Assessment:
    supply, load, method = assessment.supply, assessment.given_load, assessment.method
    if isinstance(more, Load):
        return Assessment(supply, _net_of(load, more), method)
    if isinstance(more, Series):
        return Assessment(supply, load, method, more)
    if isinstance(supply, Fleet):
        joined = _joined(supply, more, load)
        return Assessment(joined, load, _holding_the_same(method, supply, joined))
    if method.name == "exact" or len(supply.value) == 1:
        return Assessment(more, load, method, supply)
    # The series must stay an estimate, or that estimate's error would count as the addition's.
    if has_maintenance(more):
        problem = "its maintenance cannot join an estimate of a series; use the method exact"
        raise UnreadableError("addition", problem, code="needs_exact")
    more, firm = split_firm(more, step_of_levels(load))
    more.refuse_profiles("addition", "its units can fail, which no estimate can follow; use exact")
    net = replace(load, level=load.level - firm)
    return Assessment(supply, net, method, available_capacity(more))


def _holding_the_same(method: Method, present: Fleet, joined: Fleet) -> Method:
    """With more exact groups, where larger new units would push out those that are held now."""
    if not method.exact_groups:
        return method
    rows = len(present.count)
    held = (group_ranks(present) < min(method.exact_groups, rows)) & (present.count > 0)
    last = int(group_ranks(joined)[:rows][held].max(initial=0))
    return with_exact_groups(method, max(method.exact_groups, last + 1))


def _checked_addition(addition: Units | LoadLike, load: Load) -> Fleet | Series | Load:
    is_units = isinstance(addition, Fleet | Series | Real) or hasattr(addition, "columns")
    try:
        more = as_supply(addition) if is_units else as_load(cast(LoadLike, addition))
        size = abs(more.level).max() if isinstance(more, Load) else largest_capacity(more)
        check_size(size, MAX_MAGNITUDE, "addition", "MW", "check the unit")
        if isinstance(more, Fleet):
            planned_outages(more)
            more = more.under(load)
    except GridrelError as error:
        error.argument = "addition"
        raise
    return more


def _net_of(load: Load, output: Load) -> Load:
    if output.step is not None or output.sd is not None:
        problem = "must be units, or a plain output for each load step"
        raise UnreadableError("addition", problem, code="wrong_form")
    steps, given = len(load.timeline), len(output.level)
    if not load.has_steps or given != steps:
        has = f"has {steps:,}" if load.has_steps else "has no steps"
        problem = (
            f"is an output of {given:,} steps, but the load {has}; give both for the same steps"
        )
        raise UnreadableError("addition", problem, code="lengths_differ")
    is_timed = output.timeline.timing != "assumed"
    if is_timed and not np.allclose(output.timeline.lengths, load.timeline.lengths, rtol=1e-3):
        problem = "its steps differ in length from the load's; match them"
        raise UnreadableError("addition", problem, code="steps_differ")
    return replace(load, level=load.level - load.for_levels(output.level))


def _joined(first: Fleet, second: Fleet, load: Load) -> Fleet:
    for row, name in enumerate(second.output_profile or (), 1):
        if load.profiles.is_in_megawatts(name) and name in first.profile_names:
            problem = (
                f'"{name}" is in MW, and is the output of the present units; give it as a share'
            )
            raise UnreadableError("addition", problem, row, "output_profile", code="profile_shared")
    return Fleet.joined([first, second]).undated()
