"""What one more MW is worth, for every area, unit and store at once.

The worth of one more MWh in each store is carried backward through the steps that were dispatched.
That gives each area a price in each step: the fall in unserved energy for one more MWh there.
A row is worth its output at those prices.
"""

from typing import NamedTuple

import numpy as np

from gridrel.arrays import Floats, Integers
from gridrel.engines.flows import columns
from gridrel.engines.sequential._output_controls import sampled_outputs
from gridrel.engines.sequential._storage_dispatch import Dispatch, Visits
from gridrel.engines.sequential._stores import Stores
from gridrel.engines.sequential._trials import Trials


class MarginalEens(NamedTuple):
    """The fall in the system's unserved MWh in each sampled year.

    It is for one more firm MW in each area, and for each unit of a row's factor. It misses the
    jump when a store with `max_days` saves a day.
    """

    firm: Floats
    units: Floats
    stores: Floats
    controls: Floats  # for the rows of units, and then for the stores and a firm MW


def marginal_eens(controls: bool, trials: Trials, years: range) -> MarginalEens:
    """For one trial, in the sampled years that its critical periods are from."""
    model, stores = trials.model, trials.model.stores
    by_row = np.zeros((len(model.store_area), len(years)))
    if stores is None or not len(trials.events.moment):
        moment, price = _prices_without_stores(trials)
    else:
        dispatch = Dispatch(trials, stores, is_recorded=True)
        dispatch.run()
        visits = dispatch.visits()
        moment = visits.moment
        price = _prices(visits, trials.weight_at(moment), stores, model.years.span)
        factor = np.maximum(trials.trials[0].stores[stores.row, None], 1e-300)
        worth = price[stores.area] * (visits.output + visits.unstorable) / factor
        np.add.at(by_row, stores.row, trials.yearly(worth, moment // model.years.span, years))
    moment, price = columns(np.asarray(price.any(axis=0)), moment, price)
    firm = trials.yearly(price, moment // model.years.span, years)
    hours = model.years.step_hours
    return MarginalEens(
        firm * hours,
        _of_units(trials, moment, price, years) * hours,
        by_row * hours,
        sampled_outputs(trials, years) if controls else np.zeros((0, len(years))),
    )


def _prices_without_stores(trials: Trials) -> tuple[Integers, Floats]:
    (trial, moment), transport = trials.events, trials.model.transport
    place, step = trials.find(moment)[0], trials.model.years.step_of(moment)
    price = np.zeros((transport.areas, len(moment)))
    for chunk in transport.chunks(len(moment)):
        unmet, cut_off = transport.bottleneck(
            *trials.conditions(trial[chunk], place[chunk], step[chunk])
        )
        price[:, chunk] = cut_off & (unmet > 0)
    return moment, price * trials.weight_at(moment)


def _prices(visits: Visits, weight: Floats, stores: Stores, span: int) -> Floats:
    """Areas by visits, at each of which a MWh unserved has this `weight`."""
    year = visits.moment // span
    at = np.flatnonzero(np.diff(year, append=-1))
    first = np.searchsorted(year, year[at])
    price, worth = np.zeros(visits.group.shape), np.zeros((len(stores), len(at)))
    while len(at):
        here = Visits(*columns(at, *visits))
        worth *= here.carried
        gain = here.gain
        cell = here.group * len(at) + np.arange(len(at))
        of_group = np.bincount(
            cell[stores.area].ravel(), (here.share * gain * worth).ravel(), cell.size
        )
        price[:, at] = now = here.is_short * weight[at] + of_group[cell]
        # Levelling passes on a whole MWh, which costs the store less if it is spared a loss.
        is_levelled = (here.share > 0) & (here.output > 0)
        passed = now[stores.area]
        passed = np.where(is_levelled, passed + (1 - gain) * worth, passed / gain)
        worth = np.where(here.passes_on, passed, worth) * stores.retention
        at, first, worth = columns(at > first, at - 1, first, worth)
    return price


def _of_units(trials: Trials, moment: Integers, price: Floats, years: range) -> Floats:
    units, sampled = trials.model.units, trials.model.years
    history, step = moment // sampled.span, sampled.step_of(moment)
    year = sampled.year_of(history)
    by_group = price[units.group_area]
    for row, output in zip(by_group, units.group_output, strict=True):
        if output is not None:
            row *= output[step]
    worth = trials.yearly(by_group, history, years)[units.group] * units.installed[:, None]
    summed = np.hstack([np.zeros((len(by_group), 1)), np.cumsum(by_group, axis=1)])
    intervals = trials.unit_outages_at(moment)
    group = units.group[intervals.row]
    lost = intervals.size * (summed[group, intervals.end] - summed[group, intervals.start])
    np.subtract.at(
        worth.ravel(), intervals.row * len(years) + year[intervals.start] - years.start, lost
    )
    return worth
