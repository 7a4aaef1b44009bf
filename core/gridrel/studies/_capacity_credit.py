"""What some classes are worth as a whole: the firm MW or the load that they stand for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gridrel.engines.interface import Engine
from gridrel.engines.monte_carlo import with_unseen
from gridrel.errors import NoAnswerError
from gridrel.results import Assessed, Summary, quantity
from gridrel.studies._firm_capacity import at_standard
from gridrel.studies._search import load_carried
from gridrel.studies._study import Study, sampled_if_slow


@dataclass(frozen=True, eq=False)
class CapacityCredit(Assessed, Summary):
    """`efc` is the firm MW that could replace the classes at the same risk.

    `elcc` is the load that they let the system add, at the risk that it has without them.
    """

    capacity: float = quantity("MW")
    efc: float = quantity("MW")
    elcc: float = quantity("MW")
    efc_se: float = quantity("MW")
    elcc_se: float = quantity("MW")

    held_to: ClassVar = {"%": ("efc", "elcc"), "MW": ("efc", "elcc")}


@sampled_if_slow
def capacity_credit(
    study: Study,
    classes: str | Sequence[str],
    index: str = "eens",
    target: float | None = None,
    target_index: str | None = None,
) -> CapacityCredit:
    """The equivalent firm capacity and the effective load carrying capability of `classes`.

    With `target`, firm MW first bring the system to that standard of `target_index`.
    """
    _, index = study.standard(0.0, index)
    resources = study.resources
    rows = resources.of_classes(classes)
    capacity = float(resources.capacity[rows].sum())
    if capacity == 0:
        problem = "have no MW, so nothing to credit; give them a capacity"
        if study.case() != (None, None):
            problem += ", or choose a year and scenario in which they are in service"
        raise NoAnswerError("classes", problem, code="no_capacity")
    study = at_standard(study, target, target_index)
    engine = study.engine(index)
    without = engine.on(study.system.without(rows))
    if not (without.has_clear_risk() and engine.has_clear_risk()):
        _require_risk(study, index, engine, without)
    efc = load_carried(without, index, engine, "classes", capacity)
    elcc = load_carried(engine, index, without, "classes", capacity)
    at_stake = resources.at_stake[rows].max()
    efc_se, elcc_se = (
        float(with_unseen(found.se, found.samples, at_stake * engine.unseen(found.target)))
        for found in (efc, elcc)
    )
    credits = max(0.0 - efc.value, 0.0), elcc.value, efc_se, elcc_se
    return CapacityCredit(capacity, *credits, run=engine.run)


def _require_risk(study: Study, index: str, engine: Engine, without: Engine) -> None:
    risk_without = without.index(index)
    without.require_deficits(risk_without, "without these classes the system")
    level = without.estimate(risk_without).value
    if index != "eens" and level >= _highest(study, index) * (1 - 1e-9):
        problem = f"without these classes {index} is as high as it can be, at any load; use eens"
        raise NoAnswerError("index", problem, code="always_short")
    risk_with = engine.index(index)
    if risk_with.any() or without.unseen(risk_without):
        engine.require_deficits(risk_with, "with these classes the system")


def _highest(study: Study, index: str) -> float:
    load = study.system.loads.load[0]
    return (
        float(load.hours.sum()) if index == "lolh" else load.days(np.ones(len(load.hours))) or 0.0
    )
