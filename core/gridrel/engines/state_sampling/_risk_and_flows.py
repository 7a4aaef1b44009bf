"""Each area's risk and each tie's flow, from sampled states."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gridrel.arrays import Flags, Floats
from gridrel.engines.areas import AreaRisk, NetworkPieces, Screening, TieFlow
from gridrel.engines.flows import Transport, deficits, route, seconds_a_case
from gridrel.engines.monte_carlo import UNSEEN_CASES, Runner, RunningMoments, ratio
from gridrel.engines.state_sampling._importance_mixture import RARE, aim_at_deficits, aim_at_flows
from gridrel.engines.state_sampling._importance_sampling import SampledStates
from gridrel.engines.state_sampling._lole_days import Days
from gridrel.engines.state_sampling._sampled_network import SampledNetwork
from gridrel.engines.state_sampling._stopping_rule import Question, SamplingPlan, answer
from gridrel.system import Network

# A risk below this share of the system's takes outages in so many areas at once that the tilts
# can miss its main cause, so no error is stated as smaller.
_RESOLUTION = 1e-9
# They can miss a lesser cause of any rare risk, and more samples would not show it. This share of
# the result is allowed for each power of ten by which it is rarer than RARE.
_MISSED_A_DECADE = 0.015


def sampled_risk(
    network: Network, policy: str, maintenance: str | None, plan: SamplingPlan, runner: Runner
) -> AreaRisk:
    whole = NetworkPieces.of(network, maintenance)
    system = SampledNetwork.of(whole)
    days = Days.of(whole, system) if network.loads.is_chronological else None
    possible = system.can_be_short(policy)
    measure = partial(_measure_risk, system.transport, policy)
    aim = partial(aim_at_deficits, policy, days.emphasis if days else 1.0)
    seconds = seconds_a_case(system.transport, policy)
    question = Question(system, measure, aim, possible, seconds, days)
    moments, never_seen, by_days = answer(question, plan, runner)
    isolated = Screening.of(whole).isolated()
    ceiling = _unseen_part(moments, np.fmin(never_seen, isolated[-1]))[-1]
    # An area is short no more often than it would be alone, unless it shares.
    unseen = possible * np.fmin(ceiling, 1.0 if policy == "shared" else isolated)
    lolp, mean = np.minimum(moments.mean[0], 1.0), moments.mean[1].copy()
    sizes = np.array([np.ones(len(lolp)), ratio(mean, moments.mean[0], system.largest_loss())])
    unresolved = np.minimum(_RESOLUTION * lolp[-1], unseen) + _missed(lolp) * lolp
    error = np.hypot(moments.error(unseen * sizes), unresolved * sizes)
    lole_days, days_error = np.full(len(lolp), np.nan), None
    if by_days is not None:
        lole_days, days_error = _days(network, by_days, lolp, error[0])
    risk = AreaRisk.of(network, "simulation", lolp, mean, lole_days, isolated, *error)
    return replace(risk, lole_days_se=days_error)


def _missed(probability: Floats) -> Floats:
    """The error, as a share of each row's results, for causes that the tilts may have missed."""
    below = ratio(np.full(len(probability), RARE * probability[-1]), probability)
    return _MISSED_A_DECADE * np.log10(np.maximum(below, 1.0))


def _days(network: Network, sampled: Floats, lolp: Floats, error: Floats) -> tuple[Floats, Floats]:
    """Each row's days and their error, which is no less in proportion than that of `lolp`."""
    timeline = network.loads.timeline
    # A row seen only in steps that are no day's riskiest has at least its mean on every day.
    least = lolp * network.loads.hours.sum() / max(timeline.lengths.max(), 24)
    days = np.where(sampled[0] > 0, sampled[0], least)
    most = network.loads.hours.sum() / min(timeline.lengths.min(), 24)
    error = np.maximum(sampled[1], error * ratio(sampled[0], lolp * (sampled[0] > 0), most))
    # The system is short whenever an area is.
    highest = days.argmax()
    days[-1], error[-1] = days[highest], max(error[-1], error[highest] * (days[highest] > days[-1]))
    return days, error


def with_shared_energies(
    exact: AreaRisk, network: Network, maintenance: str | None, plan: SamplingPlan, runner: Runner
) -> AreaRisk:
    """Fills the energies that `exact` leaves blank with sampled shares of their exact total."""
    blank = np.isnan(exact.deficit_mean)
    if not blank.any():
        return exact
    total = max(exact.deficit_mean[-1] - np.nansum(exact.deficit_mean[:-1]), 0.0)
    system = SampledNetwork.of(NetworkPieces.of(network, maintenance))
    possible = blank & (exact.lolp > 0)
    possible[-1] = possible.any()
    measure = partial(_measure_shares, system.transport, blank[:-1])
    aim = partial(aim_at_deficits, "shared", 1.0)
    seconds = seconds_a_case(system.transport, "shared")
    moments = answer(Question(system, measure, aim, possible, seconds), plan, runner).moments
    # With nothing seen, the exact probabilities are the best guide there is.
    guess = ratio(exact.lolp, exact.lolp @ blank)
    share = ratio(moments.mean[1], moments.mean[2], guess)
    slopes = np.array([np.zeros(len(share)), np.ones(len(share)), -share])
    error = ratio(moments.error_along(slopes), moments.mean[2])
    error = np.hypot(error, ratio(share, moments.effective_cases[1]))
    unseen = np.minimum(ratio(exact.lolp * system.largest_loss(), np.array(total)), 0.5)
    error = np.hypot(error, moments.is_few[1] * np.maximum(unseen, share / 2))
    mean = np.where(blank, share * total, exact.deficit_mean)
    hours = network.loads.hours.sum()
    eens_se = np.where(blank, error * total * hours, exact.eens_se)
    return replace(exact, deficit_mean=mean, eens=mean * hours, eens_se=eens_se)


def sampled_flow(
    network: Network, maintenance: str | None, plan: SamplingPlan, runner: Runner
) -> TieFlow:
    system = SampledNetwork.of(NetworkPieces.of(network, maintenance))
    transport = system.transport
    largest = np.append(system.full_limit, np.inf)
    possible = (largest > 0) & (system.worst_net_load() > transport.noise).any()
    seconds = np.full(transport.arcs + 1, 6e-8 * (transport.areas + transport.arcs))
    question = Question(system, partial(_measure_flows, transport), aim_at_flows, possible, seconds)
    moments, never_seen, _ = answer(question, plan, runner)
    unseen = possible * _unseen_part(moments, never_seen)[-1]
    results = _flow_columns(moments, unseen, np.minimum(largest, system.largest_loss()[-1]))
    arcs = np.arange(transport.arcs).reshape(2, -1).T.ravel()
    columns: dict[str, Any] = {name: by_arc[arcs] for name, by_arc in results.items()}
    from_, to = (
        tuple(network.area[at] for at in end[arcs]) for end in (transport.tail, transport.head)
    )
    return TieFlow(from_, to, **columns)


def _flow_columns(
    moments: RunningMoments, unseen: Floats, unseen_flow: Floats
) -> dict[str, Floats]:
    chance, mean, square, full = moments.mean
    depth = ratio(mean, chance, unseen_flow)
    never_full = _unseen_part(moments, unseen)
    error = moments.error(np.array([unseen, unseen * depth, unseen * depth**2, never_full]))
    error = np.hypot(error, _missed(chance) * moments.mean)
    sd = np.sqrt(np.maximum(square - mean**2, 0.0))
    zero, one, is_few = np.zeros(len(sd)), np.ones(len(sd)), moments.is_few[1]
    sd_error = ratio(moments.error_along(np.array([zero, -mean, one / 2, zero])), sd)
    depth_error = ratio(moments.error_along(np.array([-depth, one, zero, zero])), chance, np.nan)
    rough_depth = is_few * ratio(depth, np.sqrt(moments.effective_cases[1]))
    return {
        "probability": np.minimum(chance, 1.0),
        "mean": mean,
        "sd": sd,
        "mean_when_flowing": ratio(mean, chance, np.nan),
        "probability_full": np.minimum(full, 1.0),
        "probability_se": error[0],
        "mean_se": error[1],
        "sd_se": np.hypot(sd_error, is_few * np.sqrt(unseen) * depth),
        "mean_when_flowing_se": np.hypot(depth_error, rough_depth),
        "probability_full_se": error[3],
    }


def _measure_risk(transport: Transport, policy: str, states: SampledStates, _: object) -> Floats:
    deficit = deficits(transport, policy, states.net_load, states.limit, states.load)
    return np.array([deficit > 0, deficit])


def _measure_shares(
    transport: Transport, counted: Flags, states: SampledStates, _: object
) -> Floats:
    deficit = deficits(transport, "shared", states.net_load, states.limit, states.load)
    deficit[-1] = deficit[:-1][counted].sum(axis=0)
    return np.array([deficit > 0, deficit, np.broadcast_to(deficit[-1], deficit.shape)])


def _measure_flows(transport: Transport, states: SampledStates, rng: np.random.Generator) -> Floats:
    flow = np.zeros((transport.arcs + 1, len(states.step)))
    for chunk in transport.chunks(len(states.step)):
        flow[:-1, chunk] = route(transport, states.net_load[:, chunk], states.limit[:, chunk], rng)
    flow[-1] = flow.sum(axis=0)
    is_full = flow > 0
    is_full[:-1] &= flow[:-1] >= states.limit - transport.noise
    return np.array([flow > 0, flow, flow**2, is_full])


def _unseen_part(moments: RunningMoments, otherwise: Floats | float) -> Floats:
    """The same for a part of each row's event, where that event has been seen often."""
    typical = UNSEEN_CASES * ratio(moments.mean[0], moments.effective_cases[0])
    return np.where(moments.is_few[0], otherwise, typical)
