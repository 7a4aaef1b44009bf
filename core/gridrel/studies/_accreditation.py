"""What the next MW of each class is worth, beside a firm MW."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from gridrel import plots
from gridrel.arrays import Floats
from gridrel.engines.monte_carlo import with_unseen
from gridrel.results import Assessed
from gridrel.studies._firm_capacity import in_firm_mw, to_standard
from gridrel.studies._study import Study, sampled_if_slow


@dataclass(frozen=True, eq=False)
class Accreditation(Assessed):
    """A row for each class and area. `accredited` is `marginal` × `capacity`, in MW.

    A class of no MW has no `marginal`, and an exact one has no error: both are NaN.
    """

    class_: tuple[str, ...]
    area: tuple[str, ...]
    capacity: Floats
    marginal: Floats
    accredited: Floats
    marginal_se: Floats
    method: tuple[str, ...]

    label_columns = 2
    held_to: ClassVar = {"%": ("marginal",), "MW": ("accredited",)}

    def headline(self, unit: str) -> Floats:
        """A percentage is of a firm MW, as `marginal` is."""
        scale = self.capacity if unit == "MW" else np.ones(len(self.capacity))
        return np.array([scale, scale * self.marginal_se])

    def plot(self, ax: Any = None) -> Any:
        names = self.class_
        if len(set(self.area)) > 1:
            names = tuple(map("\n".join, zip(self.class_, self.area, strict=True)))
        labels = "", "Marginal accreditation (share of a firm MW)"
        return plots.bars(ax, names, self.marginal, self.marginal_se, labels)


@sampled_if_slow
def accredit(study: Study, target: float | None = None, index: str | None = None) -> Accreditation:
    """The fall in eens as each class grows a little, for each MW, over the fall for a firm MW.

    With `target` and `index`, firm MW are first added or taken away to meet that standard.
    """
    resources, engine, added = study.resources, study.engine(), 0.0
    if load := to_standard(study, target, index):
        engine, added = load.engine if type(load.engine) is type(engine) else engine, load.value
    groups = resources.groups()
    by_group, firm = engine.marginal_eens(added, [group.rows for group in groups])
    if not engine.estimate(firm).value > 0:
        engine.require_deficits(engine.index("eens", added))
    capacity = np.array([resources.capacity[group.rows].sum() for group in groups])
    per_mw = by_group / np.where(capacity > 0, capacity, np.nan)[:, None]
    marginal, deviations = in_firm_mw(engine, per_mw, firm)
    engine.require_deficits(firm, "the area that takes the firm MW")
    at_stake = np.array([resources.at_stake[group.rows].max() for group in groups])
    unseen = engine.unseen(firm) * at_stake / np.maximum(capacity, 1e-300)
    error = with_unseen(engine.estimate(deviations).se, deviations, unseen)
    if len(study.system.area) == 1:
        is_firm = (capacity > 0) & [resources.is_firm[group.rows].all() for group in groups]
        marginal[is_firm], error[is_firm] = 1.0, 0 * error[is_firm]
    return Accreditation(
        tuple(group.class_ for group in groups),
        tuple(study.system.area[group.area] for group in groups),
        capacity,
        marginal,
        np.nan_to_num(marginal * capacity),
        error,
        (engine.method,) * len(groups),
        run=engine.run,
    )
