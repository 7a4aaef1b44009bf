"""How stores share one step's deficit or surplus, in many states at once.

Those with the longest remaining time discharge first, until they are level with the next (Evans,
Tindemans and Angeli, 2019). The more efficient charge first, and among equals the shortest.
All areas are levelled as one; where the ties cannot carry that, the areas on each side of the
bottleneck are levelled apart. So no order of stores or of areas enters the result.
"""

from typing import NamedTuple

import numpy as np

from gridrel.arrays import Flags, Floats, Integers
from gridrel.engines.flows import Transport, columns
from gridrel.engines.sequential._stores import Stores


class Bids(NamedTuple):
    """Stores by states."""

    discharge: Floats  # the most MW that it can discharge
    charge: Floats  # and charge
    hours: Floats  # remaining at full power
    power: Floats


class Sharing(NamedTuple):
    output: Floats  # stores by states: MW, negative when charging
    share: Floats  # each store's part in one more MW of load in its group of areas
    group: Integers  # areas by states: the first area of those levelled together
    is_short: Flags  # whether that group is left with a deficit
    rounds: int


def dispatch_step(
    stores: Stores, transport: Transport, bids: Bids, net_load: Floats, limit: Floats
) -> Sharing:
    """The most is discharged that meets a deficit, and the most charged that adds to none."""
    output, share = np.zeros((2, *bids.discharge.shape))
    group, is_short = np.zeros(net_load.shape, dtype=np.int64), np.zeros(net_load.shape, dtype=bool)
    # From here a column is a group: the areas `inside` it, in its `state`.
    state, inside = np.arange(net_load.shape[1]), np.ones(net_load.shape, dtype=bool)
    own, rounds = bids, 0
    while True:
        total, is_member, rounds = net_load.sum(axis=0), inside[stores.area], rounds + 1
        discharged, part = _pooled(stores, own, is_member, total)
        left = net_load - stores.by_area(discharged, transport.areas)
        balance = left.sum(axis=0)
        if rounds == 1:
            output, share, is_short[:] = discharged, part, balance > transport.noise
        else:
            store, at = np.nonzero(is_member)
            output[store, state[at]] = discharged[store, at]
            share[store, state[at]] = part[store, at]
            area, at = np.nonzero(inside)
            group[area, state[at]] = inside.argmax(axis=0)[at]
            is_short[area, state[at]] = balance[at] > transport.noise
        if transport.areas == 1:
            break
        unmet, cut_off = transport.bottleneck(left, limit)
        is_split = (unmet > np.maximum(balance, 0.0) + transport.noise) & (inside > cut_off).any(0)
        is_split &= (inside & cut_off).any(axis=0)
        if not is_split.any():
            break
        state, inside, cut_off, net_load, limit = columns(
            is_split, state, inside, cut_off, net_load, limit
        )
        net_load -= transport.inflow(limit * (cut_off[transport.head] > cut_off[transport.tail]))
        state, inside = np.tile(state, 2), np.hstack([inside & cut_off, inside > cut_off])
        net_load = np.hstack([net_load, net_load]) * inside
        limit = np.hstack([limit, limit]) * (inside[transport.head] & inside[transport.tail])
        own = Bids(*columns(state, *bids))
    return Sharing(output, share, group, is_short, rounds)


def _pooled(
    stores: Stores, bids: Bids, is_member: Flags, net_load: Floats
) -> tuple[Floats, Floats]:
    """The members' outputs and their shares at the margin, if no tie stood between them."""
    discharges, wanted = net_load > 0, abs(net_load)
    most = np.where(discharges, bids.discharge, bids.charge) * is_member
    amount, share = most, np.zeros(most.shape)
    at = np.flatnonzero(wanted < most.sum(axis=0))
    if len(at):
        discharges_here, wanted, most, hours, power = columns(
            at, discharges, wanted, most, bids.hours, bids.power
        )
        served = np.zeros(most.shape)
        order = -stores.efficiency[:, 0]
        if order[0] < order[-1]:
            ahead = np.vstack([np.zeros(len(at)), np.cumsum(most, axis=0)])
            is_served = ~discharges_here & (ahead[np.searchsorted(order, order, "right")] <= wanted)
            is_reached = discharges_here | (ahead[np.searchsorted(order, order)] <= wanted)
            served, most = most * is_served, most * (is_reached & ~is_served)
        # MW for each hour by which the common remaining time moves.
        slope = power / np.where(discharges_here, 1.0, stores.efficiency) / stores.step_hours
        start = np.where(discharges_here, -hours, hours)
        filled, share[:, at] = _filled(wanted - served.sum(axis=0), start, slope, most)
        amount[:, at] = served + filled
    return np.where(discharges, amount, -amount), share


def _filled(total: Floats, start: Floats, slope: Floats, most: Floats) -> tuple[Floats, Floats]:
    """Amounts slope × (level - start), each held from 0 to `most`, that add up to `total`.

    Also the share of each in one more. Every round fixes those beyond their bounds on the side
    that is overstepped by more (Bitran and Hax, 1981).
    """
    # Often one store alone has anything to offer.
    amount, share = np.minimum(np.maximum(total, 0.0), most), 1.0 * (most > 0)
    at = np.flatnonzero(share.sum(axis=0) > 1)
    total, start, slope, most = columns(at, total, start, slope, most)
    is_free, fixed = most > 0, np.zeros(most.shape)
    while len(at):
        # Measured from the lowest, so that a vast store costs the others no digits.
        ahead = np.where(is_free, start - np.where(is_free, start, np.inf).min(axis=0), 0.0)
        weight = slope * is_free
        part = weight / np.maximum(weight.sum(axis=0), 1e-300)
        wanted = part * (total - fixed.sum(axis=0) + (weight * ahead).sum(axis=0)) - weight * ahead
        held = np.minimum(np.maximum(wanted, 0.0), most)
        excess = (held - wanted).sum(axis=0)
        is_fixed = ((wanted < 0) & (excess >= 0)) | ((wanted > most) & (excess <= 0))
        amount[:, at], share[:, at] = fixed + held, part
        going = np.asarray(is_fixed.any(axis=0))
        at, total, start, slope, most, is_free, fixed = columns(
            going, at, total, start, slope, most, is_free > is_fixed, fixed + held * is_fixed
        )
    return amount, share
