"""A fit for each group of units, such as a maker's, and a test of whether the groups differ."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gridrel import special
from gridrel.arrays import Flags
from gridrel.diagnostics import warn
from gridrel.equipment.life._check import warn_of_misfit
from gridrel.equipment.life._fitted import LifeFit, estimate_behind
from gridrel.equipment.life._fitting import fit_life
from gridrel.equipment.life._records import LifeData
from gridrel.errors import NoAnswerError, UnreadableError
from gridrel.limits import MAX_LIFE_GROUPS, check_size
from gridrel.results import Column, Result

# With fewer failures, a group's own shape is a guess, and the test finds differences too often.
_FOR_OWN_SHAPE = 5


@dataclass(frozen=True, eq=False)
class LifeGroups(Result):
    """`p_value` is small if the groups' lives differ. `pooled` is the fit of all the units.

    A group that has no fit of its own is in `reasons`, and not in `fits`.
    """

    records: dict[str, LifeData]
    fits: dict[str, LifeFit]
    pooled: LifeFit
    p_value: float
    reasons: dict[str, str]

    def fit_of(self, group: str) -> LifeFit:
        """The fit to plan with: for a group that has none, that of all the units."""
        return self.fits.get(group, self.pooled)

    def rows_of(self, group: ArrayLike | None, size: int, argument: str) -> dict[str, Flags]:
        """For each group that occurs among these labels, which they are."""
        labels = np.asarray(group, dtype=object).astype(str)
        if labels.shape != (size,):
            raise UnreadableError(argument, "needs a group for each age", code="length_mismatch")
        known = {name.casefold(): name for name in self.records}
        rows: dict[str, Flags] = {}
        for label in dict.fromkeys(labels.tolist()):
            name = label if label in self.records else known.get(label.casefold())
            if name is None:
                problem = (
                    f'the records have no group "{label}"; they have {", ".join(self.records)}'
                )
                raise UnreadableError(argument, problem, code="unknown_group")
            rows[name] = (labels == label) | rows.get(name, False)
        return rows

    def table_columns(self) -> dict[str, Column]:
        records = [*self.records.values(), self.pooled.data]
        fits = [*map(self.fits.get, self.records), self.pooled]
        columns: dict[str, Column] = {
            "group": [*self.records, "all"],
            "units": [data.size for data in records],
            "failures": [data.failures for data in records],
        }
        for name in self.pooled.parameters:
            for at, column in enumerate([name, f"{name}_lower", f"{name}_upper"]):
                columns[column] = [fit and fit.parameters[name][at] for fit in fits]
        columns["mean_life"] = [fit and fit.mean_life.value for fit in fits]
        columns["p_value"] = [*[None] * len(self.records), self.p_value]
        return columns | {"reason": [*(self.reasons.get(name, "") for name in self.records), ""]}


def fit_groups(
    data: LifeData,
    by: ArrayLike,
    *,
    distribution: str = "weibull",
    confidence: float = 0.95,
    shape: float | None = None,
    bounds: str | None = None,
) -> LifeGroups:
    """`by` has a label for each row that `data` was made from."""
    fitted = partial(
        fit_life, distribution=distribution, confidence=confidence, bounds=bounds, check=False
    )
    data.require_failures("there is nothing to compare")
    labels = np.asarray(by, dtype=object).astype(str)
    records, pooled = _split(data, labels), fitted(data, shape=shape)
    can_lend = tuple(pooled.parameters) == ("shape", "scale") and shape is None
    is_free = _free_parameters(pooled) > 1 and not can_lend
    fits, borrowers, unfitted = {}, [], {}
    unfailed = {name: "no unit failed" for name, group in records.items() if not group.failures}
    for name, group in records.items():
        borrows = can_lend and group.failures < _FOR_OWN_SHAPE
        if is_free and group.failures == 1:
            unfitted[name] = "one failure cannot show the spread of its lives"
        elif group.failures:
            try:
                held = pooled.parameters["shape"].value if borrows else shape
                fits[name] = fitted(group, shape=held)
                borrowers += [name] if borrows else []
            except NoAnswerError as error:
                unfitted[name] = error.problem
    if borrowers:
        problem = f"groups with under {_FOR_OWN_SHAPE} failures take the shape of all the units"
        warn("by", f"{problem}: {', '.join(borrowers)}", code="group_borrows_shape")
    for names, which, code in [
        (unfailed, "with no failure have no fit", "group_without_failures"),
        (unfitted, "whose failures give no estimate are left out of the test", "group_without_fit"),
    ]:
        if names:
            problem = f"groups {which}, and plans take the fit of all the units: {', '.join(names)}"
            warn("by", problem, code=code)
    for name, fit in fits.items():
        warn_of_misfit(estimate_behind(fit), whose=f' of "{name}"')

    together = pooled
    if unfitted and fits:
        together = fitted(data.select(~np.isin(labels, [*unfitted])), shape=shape)
    # A borrowed shape was fitted too, and with no failure the likelihood rises to 1 with the scale.
    p_value = _p_value([*fits.values()], together, bool(borrowers) + len(unfailed))
    return LifeGroups(records, fits, pooled, p_value, unfailed | unfitted)


def _p_value(fits: list[LifeFit], together: LifeFit, more_parameters: int) -> float:
    """That of the likelihood ratio of these fits to one for all their units."""
    free = sum(map(_free_parameters, fits)) + more_parameters - _free_parameters(together)
    if not fits or free <= 0:
        return math.nan
    gain = sum(fit.log_likelihood or 0.0 for fit in fits) - (together.log_likelihood or 0.0)
    # As Bartlett's correction does, this allows for the ratio's being too large with few failures.
    gain /= 1 + float(np.mean([1 / fit.failures for fit in fits]))
    return float(special.chdtrc(free, max(2 * gain, 0.0)))


def _free_parameters(fit: LifeFit) -> int:
    return len(fit.parameters) - (fit.fixed_shape is not None)


def _split(data: LifeData, labels: NDArray[np.str_]) -> dict[str, LifeData]:
    """In the order in which the groups first come."""
    if labels.shape != (data.rows,):
        problem = f"must be one column of {data.rows} labels, one for each row of the records"
        raise UnreadableError("by", problem, code="length_mismatch")
    names = dict.fromkeys(labels.tolist())
    for name in (name for name in names if name.strip() in ("", "None", "nan", "<NA>")):
        row = int((labels == name).argmax()) + 1
        raise UnreadableError("by", "is blank", row, code="blank", fix="enter the unit's group")
    check_size(len(names), MAX_LIFE_GROUPS, "by", "groups", "choose a column such as the maker")
    return {name: data.select(labels == name) for name in names}
