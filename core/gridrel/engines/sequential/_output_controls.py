"""Control variates for accreditation: what each row of units gives while a cut is short.

That is the row's marginal worth in the cut's copy of the system, which the exact engine knows.
"""

import numpy as np

from gridrel.arrays import Floats, Integers
from gridrel.engines.sequential._control_variates import exact_outages
from gridrel.engines.sequential._sampler import Sampler
from gridrel.engines.sequential._trials import Trials

_MOST_CUTS = 3


def sampled_outputs(trials: Trials, years: range) -> Floats:
    """Controls, by rows of units and then the stores and a firm MW, by sampled years."""
    sampler, weights = trials.screen.sampler, trials.periods.weights
    units, layout, proposal = sampler.model.units, sampler.model.years, sampler.proposal
    controls, rows = _controls(sampler), len(units.area)
    found = np.zeros((len(controls), rows + 2, len(years)))
    if proposal is None or not controls:
        return found
    count = len(weights.history)
    trials.spend(trials.run_time.drawing(count) / 2)
    for some in np.array_split(np.arange(count), -(-count // trials.screen.years_at_once)):
        chosen = weights.history[some]
        anchors = sampler.anchors(chosen)
        steps = sampler.anchor_steps(chosen, anchors)
        placed = steps.placed(sampler.draw_members(chosen, anchors))
        normals, year = sampler.normals(chosen, anchors), layout.year_of(chosen) - years.start
        of_units = placed.select(placed.row < len(units.outages))
        cell = units.member_row[of_units.row] * len(years) + year[steps.history[of_units.start]]
        for values, control in zip(found, controls, strict=True):
            cut = proposal.controls[control].cut
            is_short = (
                sampler.loss(cut, steps, placed, normals) > sampler.margins[control][steps.item]
            )
            amount = is_short * proposal.emphasis[steps.item] * weights.weight[some][steps.history]
            at = np.flatnonzero(is_short)
            shares = _shares(sampler, cut, steps.item[at]) * amount[at]
            totals = [np.bincount(year[steps.history[at]], row, len(years)) for row in shares]
            values += _by_row(sampler, np.array(totals))
            summed = np.append(0.0, np.cumsum(amount))
            lost = (summed[of_units.end] - summed[of_units.start]) * sampler.mw[of_units.row, cut]
            values[:-2] -= np.bincount(cell, lost, rows * len(years)).reshape(rows, len(years))
    return found


def exact_outputs(sampler: Sampler) -> Floats:
    """Their means, by controls and rows. NaN where the exact engine cannot give one."""
    units, years, proposal = sampler.model.units, sampler.model.years, sampler.proposal
    found = np.full((len(_controls(sampler)), len(units.area) + 2), np.nan)
    for means, control in zip(found, _controls(sampler), strict=True):
        assert proposal is not None
        number, level = proposal.controls[control]
        places = proposal.controlled(number)
        weather = years.weather_at(proposal.steps[places])
        mw, weight = sampler.mw[:, number], proposal.emphasis[places] * years.share[weather]
        exact = exact_outages(proposal.cuts[number].at(places), sampler.members, mw, level, weight)
        if exact is not None:
            short, out = exact
            shares = _shares(sampler, number, places) * short
            means[:] = _by_row(sampler, shares.sum(axis=1, keepdims=True))[:, 0]
            lost = (out * mw)[: len(units.outages)]
            means[:-2] -= np.bincount(units.member_row, lost, len(units.area))
    return found


def _controls(sampler: Sampler) -> list[int]:
    """Those whose deficits are the steps in which one more MW would save energy."""
    controls = () if sampler.proposal is None else sampler.proposal.controls
    best: dict[int, int] = {}
    for number, (cut, level) in enumerate(controls):
        if cut not in best or level == (1, "energy"):
            best[cut] = number
    return list(best.values())[:_MOST_CUTS]


def _shares(sampler: Sampler, cut: int, places: Integers) -> Floats:
    """At these anchor steps: each group's output for a MW, and last what the stores cover."""
    proposal, outputs = sampler.proposal, sampler.model.units.group_output
    assert proposal is not None
    steps = proposal.steps[places]
    shares = [np.ones(len(steps)) if output is None else output[steps] for output in outputs]
    return np.array([*shares, proposal.cuts[cut].cover[-1, places]])


def _by_row(sampler: Sampler, by_group: Floats) -> Floats:
    """With nothing out. The first group has no profile, so it stands for a firm MW too."""
    units = sampler.model.units
    return np.vstack([by_group[units.group] * units.installed[:, None], by_group[[-1, 0]]])
