"""Exact risk on trees, and the exact flow between two areas."""

from gridrel.engines.radial._exact_risk import exact_risk, risk_by_step, system_risk
from gridrel.engines.radial._marginal_eens import marginals
from gridrel.engines.radial._tie_flow import exact_flow, has_only_pairs
