"""The risk in each area and the flow on each tie, by the method asked for."""

from concurrent.futures import Executor

from gridrel import checks
from gridrel.checks import not_applicable
from gridrel.engines.approximations import estimated_risk
from gridrel.engines.areas import AreaRisk, NetworkPieces, Screening, TieFlow
from gridrel.engines.choice import exact_or_sampled, loop_in
from gridrel.engines.flows import checked_policy
from gridrel.engines.interface import STUDY_METHODS
from gridrel.engines.monte_carlo import Progress, Runner
from gridrel.engines.radial import exact_flow, exact_risk, has_only_pairs
from gridrel.engines.state_sampling import (
    SamplingPlan,
    sampled_flow,
    sampled_risk,
    with_shared_energies,
)
from gridrel.errors import NoAnswerError
from gridrel.system import Network

AREA_METHODS = (*STUDY_METHODS, "moments", "pooled", "elimination", "chords")


def area_risk(
    network: Network,
    policy: str = "neighbours_first",
    method: str = "auto",
    *,
    maintenance: str | None = None,
    grid_step: float | None = None,
    rule: str | None = None,
    chord: str | None = None,
    chord_rule: str | None = None,
    seed: int | None = None,
    relative_error: float | None = None,
    max_samples: int | None = None,
    sampling: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> AreaRisk:
    """The risk of a deficit in each area and in the system. `policy` says who bears one.

    `rule` is for the method `elimination`. `chord`, such as "A-C, B-D", and `chord_rule` are for
    `chords`.

    What is simulated is sampled until the system's energy has a standard error of
    `relative_error` (0.02), or up to `max_samples` (10 million). `sampling` is importance or
    plain. `executor` and `progress` are as for `simulate`.
    """
    policy = checked_policy(policy, network)
    method = checks.choice(method, AREA_METHODS, "method")
    network.loads.timeline.require_known_steps("loads")
    plan = SamplingPlan.of(seed, relative_error, max_samples, sampling)
    runner = Runner(executor, progress)
    if method not in ("auto", "simulation") and (method, policy) != ("exact", "shared"):
        given = {"relative_error": relative_error, "max_samples": max_samples, "sampling": sampling}
        not_applicable(f"{method} draws no samples", seed=seed, **given)
    if method != "elimination":
        not_applicable("the method is not elimination", rule=rule)
    if method != "chords":
        not_applicable("the method is not chords", chord=chord, chord_rule=chord_rule)
    if method not in STUDY_METHODS:
        not_applicable(f"{method} uses no grid", grid_step=grid_step)
        return estimated_risk(network, policy, method, maintenance, rule, chord, chord_rule)

    def exact() -> AreaRisk:
        risk = exact_risk(Screening.of(NetworkPieces.of(network, maintenance), grid_step), policy)
        return with_shared_energies(risk, network, maintenance, plan, runner)

    def sampled() -> AreaRisk:
        not_applicable("simulation uses no grid", grid_step=grid_step)
        return sampled_risk(network, policy, maintenance, plan, runner)

    return exact_or_sampled(method, loop_in(network), exact, sampled, grid_step)


def tie_flow(
    network: Network,
    *,
    maintenance: str | None = None,
    grid_step: float | None = None,
    seed: int | None = None,
    relative_error: float | None = None,
    max_samples: int | None = None,
    sampling: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> TieFlow:
    """The emergency flow each way between joined areas: exact for a pair, and else sampled.

    The options are those of `area_risk`, with `relative_error` on the total MW routed.
    """
    plan = SamplingPlan.of(seed, relative_error, max_samples, sampling)
    runner = Runner(executor, progress)
    if not network.corridors:
        problem = "has no tie that can carry power, so there is no flow"
        raise NoAnswerError("ties", problem, code="no_ties")
    obstacle = "" if has_only_pairs(network) else "the flow among three or more areas is simulated"

    def exact() -> TieFlow:
        return exact_flow(Screening.of(NetworkPieces.of(network, maintenance), grid_step))

    def sampled() -> TieFlow:
        not_applicable(f"{obstacle}, on no grid", grid_step=grid_step)
        return sampled_flow(network, maintenance, plan, runner)

    return exact_or_sampled("auto", obstacle, exact, sampled, grid_step)
