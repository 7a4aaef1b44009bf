"""The risk in each area and the flow on each tie, by the method asked for."""

from gridrel import _checks
from gridrel._errors import NoAnswerError, UnreadableError
from gridrel.network._model import Network
from gridrel.network._names import listed
from gridrel.network._risk import AreaRisk, TieFlow
from gridrel.network.exact._flow import exact_flow, has_only_pairs
from gridrel.network.exact._forest import exact_risk

POLICIES = ("neighbours_first", "priority", "shared")
METHODS = ("auto", "exact", "moments", "pooled", "elimination", "chords")


def area_risk(
    network: Network,
    policy: str = "neighbours_first",
    method: str = "auto",
    *,
    maintenance: str | None = None,
    grid_step: float | None = None,
) -> AreaRisk:
    """The risk of a deficit in each area and in the system. `policy` says who bears one."""
    policy = _checks.choice(policy, POLICIES, "policy")
    method = _checks.choice(method, METHODS, "method")
    if policy == "shared" and network._is_imbalances:
        problem = "shared sheds in proportion to load, so it needs units and loads, not imbalances"
        raise UnreadableError("policy", problem)
    if method == "auto":
        method = "exact"
    if method in ("exact", "moments") and network._loop:
        problem = (
            f"{method} needs a network with no loop, but {listed(network._loop)} form one; "
            "use simulation, pooled, elimination or chords"
        )
        raise NoAnswerError("method", problem)
    if method == "exact":
        return exact_risk(network, policy, maintenance, grid_step)
    raise NoAnswerError("method", f"{method} is not available yet")


def tie_flow(
    network: Network, *, maintenance: str | None = None, grid_step: float | None = None
) -> TieFlow:
    """The emergency flow each way between joined areas."""
    if not network._corridors:
        raise NoAnswerError("ties", "has no tie that can carry power, so there is no flow")
    if not has_only_pairs(network):
        raise NoAnswerError("ties", "the exact flow is known only between two areas")
    return exact_flow(network, maintenance, grid_step)
