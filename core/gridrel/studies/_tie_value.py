"""What each tie is worth, beside firm capacity."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from gridrel.arrays import Floats
from gridrel.diagnostics import Option, warn
from gridrel.engines.interface import Engine
from gridrel.engines.monte_carlo import with_unseen
from gridrel.errors import NoAnswerError
from gridrel.results import Assessed
from gridrel.studies._firm_capacity import Engines, at_standard, in_firm_mw
from gridrel.studies._search import load_carried
from gridrel.studies._study import Study, sampled_if_slow


@dataclass(frozen=True, eq=False)
class TieValue(Assessed):
    """A row for each row of ties. `capacity` is that of all its circuits.

    `marginal` is what the next MW of both its limits saves in eens, as a share of what a firm MW
    saves. `efc` is the firm MW that could replace the row.
    """

    from_: tuple[str, ...]
    to: tuple[str, ...]
    capacity: Floats
    marginal: Floats
    efc: Floats
    marginal_se: Floats
    efc_se: Floats
    method: tuple[str, ...]

    label_columns = 2
    held_to: ClassVar = {"%": ("efc",), "MW": ("efc",)}


@sampled_if_slow
def tie_value(study: Study, target: float | None = None, index: str | None = None) -> TieValue:
    """With `target` and `index`, firm MW are first added or taken away to meet that standard."""
    if not study.system.network.ties.count.any():
        problem = "has no tie in service to value; give a table of from, to and capacity"
        raise NoAnswerError("ties", problem, code="no_ties")
    study = at_standard(study, target, index)
    given = study.system.network.ties
    # A tie of no MW is given a watt, so that the engine knows of any loop that it would close.
    ties = given.changed(
        capacity=np.where(given.capacity + given.reverse_capacity > 0, given.capacity, 1e-6)
    )
    system = study.system.changed(ties=ties)
    engines = Engines(study, 1 + int(np.count_nonzero(ties.count)))
    unaimed = engines.next(system)
    [engine] = unaimed.aimed(0.0)
    eens = engine.index("eens")
    engine.require_deficits(eens)
    # A sampled deficit must move by enough to show the days that a store is spared.
    depth = eens.sum() / engine.index("lolh").sum()
    step = 1e-5 * engine.size if engine.method == "exact" else 0.02 * depth
    firm = eens - engine.index("eens", -step)
    found = np.full((len(ties.count), 4), np.nan)
    for row in np.flatnonzero(ties.count).tolist():
        is_row = np.arange(len(ties.count)) == row
        more = is_row * step / ties.count[row]
        wider = ties.changed(
            capacity=ties.capacity + more, reverse_capacity=ties.reverse_capacity + more
        )
        marginal, deviations = in_firm_mw(engine, eens - engine.eens_with(wider), firm)
        marginal_se = with_unseen(engine.estimate(deviations).se, deviations, engine.unseen(firm))
        without = engines.next(
            system.changed(ties=ties.changed(count=ties.count * ~is_row)), like=unaimed
        )
        efc, efc_se = _efc(without, unaimed, min(ties.size[row], engine.size / 10), row)
        found[row] = marginal, efc, marginal_se, efc_se
    columns: list[Any] = [ties.from_, ties.to, given.size, *found.T, (engine.method,) * len(found)]
    return TieValue(*columns, run=engine.run, is_labelled=True)


def _efc(without: Engine, with_tie: Engine, guess: float, row: int) -> tuple[float, float]:
    try:
        carried = load_carried(without, "eens", with_tie, "ties", guess)
    except NoAnswerError as error:
        if error.code != "target_out_of_reach":
            raise
        problem = "has no efc, since no firm MW in that area could replace it"
        warn("ties", problem, row + 1, code="no_efc", fix=("leave out ", Option("area")))
        return np.nan, np.nan
    return max(0.0 - carried.value, 0.0), carried.se
