"""Stores of energy, and their dispatch step by step."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from gridrel import _checks
from gridrel._errors import UnreadableError
from gridrel._limits import MAX_POWER, MAX_STORES, check_size
from gridrel._numbers import NOISE, Floats, Integers
from gridrel._results import Result
from gridrel.network._names import as_name
from gridrel.network.simulation._grid import Grid, columns

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, init=False)
class Storage(Result):
    """A row for each store. Stores never fail.

    `power` (MW) limits both charging and discharging, and `energy` (MWh) is what a full store can
    give. The round-trip `efficiency` is lost on charging. Each year starts with the share
    `initial` of `energy`. `area` may be left out where there is only one.
    """

    power: Floats
    energy: Floats
    area: tuple[str, ...] | None
    efficiency: Floats
    initial: Floats

    def __init__(
        self,
        power: ArrayLike,
        energy: ArrayLike,
        area: Sequence[object] | None = None,
        efficiency: ArrayLike = 1.0,
        initial: ArrayLike = 1.0,
    ) -> None:
        given = {
            "power": _checks.non_negative(power, "storage", "power"),
            "energy": _checks.non_negative(energy, "storage", "energy"),
            "efficiency": _checks.fraction(efficiency, "storage", "efficiency"),
            "initial": _checks.fraction(initial, "storage", "initial"),
            "area": np.array(area, dtype=object),
        }
        given = dict(zip(given, _checks.same_length("storage", **given), strict=True))
        check_size(len(given["power"]), MAX_STORES, "storage", "stores", "merge those alike")
        _checks.positive(given["efficiency"], "storage", "efficiency")
        for name, most in [("power", MAX_POWER), ("energy", 1e4 * MAX_POWER)]:
            problem = f"{{}} is above the limit of {most:,.0f}; check the unit"
            _checks.require(given[name] <= most, "storage", problem, given[name], column=name)
        names = tuple(map(as_name, given.pop("area")))
        for name, column in given.items():
            vars(self)[name] = column.copy()
            vars(self)[name].flags.writeable = False
        vars(self)["area"] = None if area is None else names

    @staticmethod
    def from_frame(frame: pd.DataFrame) -> Storage:
        """From a frame whose columns are named like the arguments. Others are ignored."""
        for column in ("power", "energy"):
            if column not in frame:
                raise UnreadableError("storage", f'has no column "{column}"; add or rename one')
        known = ("power", "energy", "area", "efficiency", "initial")
        return Storage(**{column: frame[column].to_numpy() for column in known if column in frame})

    def _columns(self) -> dict[str, object]:
        return {name: each for name, each in super()._columns().items() if each is not None}


@dataclass(frozen=True, eq=False)
class Dispatch:
    """Stores on a grid. Each has some power and energy, and `area` counts from 0."""

    grid: Grid
    step_hours: float
    area: Integers
    power: Floats
    energy: Floats
    efficiency: Floats
    initial: Floats

    def run(
        self, need: Floats, limit_at: Callable[[Integers], Floats], short: Integers, steps: int
    ) -> None:
        """Take what the stores give off `need`, which holds whole years of `steps` end to end.

        `short` are the steps with a deficit, ascending. Each year keeps its own clock, so that it
        can skip from full stores to its next deficit, and end after its last.
        """
        end = (np.unique(short // steps) + 1) * steps
        now = end - steps
        level = (self.initial * self.energy)[:, None].repeat(len(now), axis=1)
        short = np.append(short, need.shape[1])
        while True:
            next_short = short[np.searchsorted(short, now)]
            if (next_short >= end).any():
                now, end, level, next_short = columns(next_short < end, now, end, level, next_short)
            if not len(now):
                return
            now = np.where((level == self.energy[:, None]).all(axis=0), next_short, now)
            output = self.step(need.take(now, axis=1), limit_at(now), level)
            for area, given in zip(self.area, np.maximum(output, 0.0), strict=True):
                need[area, now] -= given
            now += 1

    def step(self, need: Floats, limit: Floats, level: Floats) -> Floats:
        """Each store's MW in one step, negative when it charges. Updates `need` and `level`.

        The store that would last longest discharges first, and charges last.
        """
        output = np.zeros(level.shape)
        order = np.argsort(-level / self.power[:, None], axis=0, kind="stable")
        years = np.arange(level.shape[1])
        unmet = self.grid.least_deficit(need, limit)
        for store in order:
            offer = np.minimum(self.power[store], level[store, years] / self.step_hours)
            offer = np.minimum(offer, unmet)
            if offer.any():
                left = self._deficit_with(need, limit, store, -offer)
                output[store, years] = given = self._settled(unmet - left, offer)
                need[self.area[store], years] -= given
                unmet = left
        for store in order[::-1]:
            room = (self.energy[store] - level[store, years]) / self.step_hours
            wish = np.minimum(self.power[store], room / self.efficiency[store])
            wish = np.minimum(wish, -np.minimum(need, 0.0).sum(axis=0)) * (
                output[store, years] == 0
            )
            if wish.any():
                # Only surplus is taken: the part of the wish that adds no deficit.
                added = self._deficit_with(need, limit, store, wish) - unmet
                taken = self._settled(wish - added, wish)
                output[store, years] -= taken
                need[self.area[store], years] += taken
        level -= self.step_hours * np.where(output > 0, output, output * self.efficiency[:, None])
        full = self.energy[:, None]
        np.copyto(level, full, where=level >= full * (1 - 1e-3 * NOISE))
        np.maximum(level, 0.0, out=level)
        return output

    def _deficit_with(self, need: Floats, limit: Floats, store: Integers, extra: Floats) -> Floats:
        changed = need.copy()
        changed[self.area[store], np.arange(len(store))] += extra
        return self.grid.least_deficit(changed, limit)

    def _settled(self, amount: Floats, most: Floats) -> Floats:
        """An amount that is within noise of all or of nothing, as just that."""
        noise = self.grid.noise
        return np.where(amount >= most - noise, most, amount * (amount > noise))
