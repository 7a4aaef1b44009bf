"""How a candidate's capacity credit falls as more of it is built."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from gridrel import plots
from gridrel.arrays import Floats
from gridrel.diagnostics import warn
from gridrel.errors import UnreadableError
from gridrel.limits import MAX_CURVE_POINTS, check_size
from gridrel.results import Assessed
from gridrel.studies._firm_capacity import Engines, difference, firm_for
from gridrel.studies._search import Found
from gridrel.studies._study import Study, as_candidates, sampled_if_slow
from gridrel.system import Offer, is_offered

_YEARS = 500  # to sample, unless others are asked for


@dataclass(frozen=True, eq=False)
class CreditCurve(Assessed):
    """A row for each candidate, and each count of it up to its limit.

    `credit` is how far the `added` MW lower the firm MW that the standard needs. `last_share` is
    the last block's part of that, over its MW.
    """

    name: tuple[str, ...]
    added: Floats
    credit: Floats
    last_share: Floats
    credit_se: Floats
    last_share_se: Floats
    method: tuple[str, ...]

    label_columns = 2
    held_to: ClassVar = {"%": ("credit",), "MW": ("credit",)}

    def plot(self, ax: Any = None) -> Any:
        series = {}
        for name in dict.fromkeys(self.name):
            rows = np.array(self.name) == name
            series[name] = [
                np.append(0, column[rows]) for column in (self.added, self.credit, self.credit_se)
            ]
        return plots.lines(ax, series, ("MW added", "Capacity credit (firm MW)"))


@sampled_if_slow
def credit_curve(study: Study, candidates: Any, target: float, index: str) -> CreditCurve:
    """Each candidate is added alone, and the system is at its standard at every point."""
    listed = as_candidates(candidates, study.given)
    year, scenario = study.case(*listed)
    offered = [one for one in listed if one.max_count and is_offered(one, year, scenario)]
    for candidate in listed:
        if candidate.max_count and candidate.row not in (one.row for one in offered):
            problem = f'"{candidate.name}" is not offered in this year and scenario'
            warn("candidates", problem, candidate.row, code="not_offered")
    if not offered:
        problem = "offers nothing to add; give a row a max_count above 0, in this year and scenario"
        raise UnreadableError("candidates", problem, code="empty")
    points = sum(candidate.max_count for candidate in offered)
    check_size(
        points, MAX_CURVE_POINTS, "candidates", "points", "give larger blocks and a lower max_count"
    )
    offer = Offer(study.system_in(year, scenario), offered)
    level, index = study.changed(offer.system).standard(target, index)
    engines, none = Engines(study, points + 2 * len(offered), _YEARS), [0] * len(offered)
    rows, run = [], None
    with offer.locating():
        as_it_is: dict[type, Found] = {}  # by kind of engine, as a store makes a system sampled
        for at, candidate in enumerate(offered):
            counts = np.outer(range(1, candidate.max_count + 1), np.arange(len(offered)) == at)
            # One set of samples serves the whole curve, so that its steps are precise.
            largest = engines.next(offer.built(counts[-1].tolist()), index)
            unaimed = engines.next(offer.built(none), index, like=largest)
            first = unaimed.rough_load(index, level)
            most = largest.rough_load(index, level, first)
            base, _ = unaimed.aimed(first, (largest, most))
            if base is not unaimed or type(base) not in as_it_is:
                as_it_is[type(base)] = firm_for(base, index, level, -first or None)
            start = before = as_it_is[type(base)]
            block = (most - first) / candidate.max_count
            for count in counts:
                engine = engines.next(offer.built(count.tolist()), index, like=base)
                firm = firm_for(engine, index, level, before.value - block)
                credit, last = difference(engine, start, firm), difference(engine, before, firm)
                block = last.value
                size = candidate.size
                numbers = count[at] * size, credit.value, block / size, credit.se, last.se / size
                rows.append((candidate.name, *numbers, engine.method))
                before = firm
                run = engine.run if run is None or engine.method != "exact" else run
    name, *by_point, method = zip(*rows, strict=True)
    columns: list[Any] = [name, *map(np.array, by_point), method]
    return CreditCurve(*columns, run=run, is_labelled=True)
