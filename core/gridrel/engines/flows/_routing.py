"""The flows that leave the least deficit with the least total MW, in many states at once."""

import numpy as np

from gridrel.arrays import Floats, Integers
from gridrel.engines.flows._max_flow import Transport, columns

# Whole numbers, so that lengths add up exactly. No path's jitter comes to one more tie.
_TIE_LENGTH = 2**24
_JITTER = 2**12


def route(
    transport: Transport, net_load: Floats, limit: Floats, rng: np.random.Generator
) -> Floats:
    """MW on each arc, by successive shortest paths. Equally short routes are picked at random."""
    result = np.zeros(limit.shape)
    states = np.flatnonzero((net_load > transport.noise).any(axis=0))
    net_load, limit, flow = columns(states, net_load, limit, result)
    jitter = rng.integers(_JITTER, size=(transport.arcs // 2, len(states)))
    length = np.tile(jitter, (2, 1)) + float(_TIE_LENGTH)
    while len(states):
        # Sending power against a flow cancels it, which shortens the total.
        opposed = flow[transport.reverse]
        cancels = opposed > transport.noise
        room = np.where(cancels, opposed, limit - flow)
        cost = np.where(room > transport.noise, np.where(cancels, -length, length), np.inf)
        distance, last_arc = _shortest_paths(transport, net_load, cost)
        distance[net_load <= transport.noise] = np.inf
        going = distance.min(axis=0) < np.inf
        sink = distance.argmin(axis=0)
        _send(transport, sink, np.flatnonzero(going), last_arc, room, net_load, flow)
        result[:, states[~going]] = flow[:, ~going]
        states, net_load, limit, flow, length = columns(
            going, states, net_load, limit, flow, length
        )
    return result * (result > transport.noise)


def _shortest_paths(
    transport: Transport, net_load: Floats, cost: Floats
) -> tuple[Floats, Integers]:
    """Each area's distance from a surplus, and the arc that it is reached by, or -1."""
    distance = np.where(net_load < -transport.noise, 0.0, np.inf)
    last_arc = np.full(net_load.shape, -1)
    changed = True
    while changed:
        changed = False
        for arcs in transport.rounds:
            head = transport.head[arcs]
            offered, held = distance[transport.tail[arcs]] + cost[arcs], distance[head]
            shorter = offered < held
            if shorter.any():
                changed = True
                distance[head] = np.minimum(offered, held)
                last_arc[head] = np.where(shorter, arcs[:, None], last_arc[head])
    return distance, last_arc


def _send(
    transport: Transport,
    sink: Integers,
    states: Integers,
    last_arc: Integers,
    room: Floats,
    net_load: Floats,
    flow: Floats,
) -> None:
    """Send all that fits along each state's path to its sink."""
    source, amount = sink.copy(), net_load[sink, np.arange(len(sink))]
    path = []
    walking = states
    while len(walking):
        arc = last_arc[source[walking], walking]
        walking, arc = walking[arc >= 0], arc[arc >= 0]
        amount[walking] = np.minimum(amount[walking], room[arc, walking])
        source[walking] = transport.tail[arc]
        path.append((arc, walking))
    amount[states] = np.minimum(amount[states], -net_load[source[states], states])
    net_load[sink[states], states] -= amount[states]
    net_load[source[states], states] += amount[states]
    for arc, state in path:
        back = transport.reverse[arc]
        net = flow[arc, state] - flow[back, state] + amount[state]
        flow[arc, state], flow[back, state] = np.maximum(net, 0.0), np.maximum(-net, 0.0)
