"""Who bears a deficit, in many states at once."""

import numpy as np

from gridrel import _checks
from gridrel._errors import UnreadableError
from gridrel._numbers import Floats
from gridrel.network._model import Network
from gridrel.network.simulation._grid import Grid, columns

POLICIES = ("neighbours_first", "priority", "shared")


def checked_policy(policy: str, network: Network) -> str:
    policy = _checks.choice(policy, POLICIES, "policy")
    if policy == "shared" and network._is_imbalances:
        problem = "shared sheds in proportion to load, so it needs units and loads, not imbalances"
        raise UnreadableError("policy", problem)
    return policy


def deficits(grid: Grid, policy: str, need: Floats, limit: Floats, load: Floats) -> Floats:
    """The deficit in MW of each area and, in a last row, of the system."""
    result = np.zeros((grid.areas + 1, need.shape[1]))
    at_risk = np.flatnonzero((need > grid.noise).any(axis=0))
    for chunk in grid.chunks(len(at_risk)):
        states = at_risk[chunk]
        result[-1, states] = grid.least_deficit(*columns(states, need, limit))
        short = states[result[-1, states] > 0]
        if grid.areas == 1:
            result[0, short] = result[-1, short]
        elif policy == "shared":
            result[:-1, short] = _shared(grid, *columns(short, need, limit, load))
        else:
            result[:-1, short] = _own_views(grid, policy, *columns(short, need, limit))
    return result * (result > grid.noise)


def deficit_of(
    grid: Grid, policy: str, row: int, need: Floats, limit: Floats, load: Floats
) -> Floats:
    """One row of `deficits`, for less work."""
    if row == grid.areas or grid.areas == 1:
        return grid.least_deficit(need, limit)
    if policy == "shared":
        return deficits(grid, policy, need, limit, load)[row]
    area = np.full(need.shape[1], row)
    if policy == "priority":
        return _first_call(grid, area, need, limit)
    deficit = grid.least_deficit(need, limit) - _deficit_without(grid, area, need, limit)
    return deficit * (deficit > grid.noise)


def seconds_a_case(grid: Grid, policy: str) -> Floats:
    """The nominal cost of `deficits` for each row that is short in a state."""
    settling = 1e-7 * (grid.areas + grid.arcs) * (grid.areas > 1)
    if policy == "shared":
        return np.append(np.zeros(grid.areas), 4 * settling)
    return np.append(np.full(grid.areas, grid.seconds_a_state), settling)


def _own_views(grid: Grid, policy: str, need: Floats, limit: Floats) -> Floats:
    left, _, cut_off = grid.settle(need, limit)
    total = grid.unmet(left)
    result = np.zeros(need.shape)
    areas, states = np.nonzero(cut_off & (need > grid.noise))
    for chunk in grid.chunks(len(states)):
        area, state = areas[chunk], states[chunk]
        if policy == "priority":
            result[area, state] = _first_call(grid, area, *columns(state, need, limit))
        else:
            without = _deficit_without(grid, area, *columns(state, need, limit))
            result[area, state] = total[state] - without
    return result


def _first_call(grid: Grid, area: Floats, need: Floats, limit: Floats) -> Floats:
    is_own = np.arange(grid.areas)[:, None] == area
    return grid.least_deficit(np.where(is_own, need, np.minimum(need, 0.0)), limit)


def _deficit_without(grid: Grid, area: Floats, need: Floats, limit: Floats) -> Floats:
    """The system's deficit less this is the area's own when its neighbours come first."""
    others = np.arange(grid.areas)[:, None] != area
    return grid.least_deficit(need * others, limit * (others[grid.tail] & others[grid.head]))


def _shared(grid: Grid, need: Floats, limit: Floats, load: Floats) -> Floats:
    """Level deficit/load within each group of areas, and split a group where its ties fill."""
    shed, room, cut_off = grid.settle(need, limit)
    shed, weight = shed * cut_off, np.maximum(load, 1e-3 * grid.noise)
    result = np.zeros(need.shape)
    states = np.arange(need.shape[1])
    group = cut_off.astype(np.int64)
    while len(states):
        # Numbered anew across all states, so that one count adds up every group.
        group = np.unique(group + (group.max() + 1) * states, return_inverse=True)[1]
        group = group.reshape(shed.shape)
        ratio = np.bincount(group.ravel(), shed.ravel()) / np.bincount(
            group.ravel(), weight.ravel()
        )
        result[:, states] = level = ratio[group] * weight
        room *= group[grid.tail] == group[grid.head]
        left, room, cut_off = grid.settle(shed - level, room)
        is_split = np.bincount(group.ravel(), left.ravel() > grid.noise) > 0
        is_split &= np.bincount(group.ravel(), ~cut_off.ravel()) > 0
        states, shed, room, weight, group = columns(
            is_split[group].any(axis=0), states, level + left, room, weight, 2 * group + cut_off
        )
    return result
