"""The planner's questions: where the risk lies, how much firm capacity, and what each is worth."""

from gridrel.engines.interface import STUDY_METHODS
from gridrel.studies._accreditation import Accreditation, accredit
from gridrel.studies._area_risk import AREA_METHODS, area_risk, tie_flow
from gridrel.studies._capacity_credit import CapacityCredit, capacity_credit
from gridrel.studies._credit_curve import CreditCurve, credit_curve
from gridrel.studies._events import EventSizes, event_sizes
from gridrel.studies._expansion import USE_LEAST_COST, Candidates, OptimalBuild, optimal_build
from gridrel.studies._firm_needed import FirmNeeded, firm_needed
from gridrel.studies._least_cost import LeastCost, least_cost
from gridrel.studies._maintenance_schedule import plan_maintenance
from gridrel.studies._method_comparison import MethodComparison, compare_methods
from gridrel.studies._one_area_indices import (
    Indices,
    deficit_mean,
    deficit_probability,
    deficit_variance,
    eens,
    indices,
    lole,
)
from gridrel.studies._outlook import Outlook, outlook
from gridrel.studies._periods import MAP_INDICES, RISK_PARTS, RiskBy, RiskMap, risk_by, risk_map
from gridrel.studies._reserve import (
    OptimalReserve,
    capacity_needed,
    elcc,
    markovich,
    optimal_reserve,
)
from gridrel.studies._risk_curves import (
    PeakScaling,
    RiskCurve,
    WeeklyRisk,
    peak_scaling,
    risk_curve,
    weekly_risk,
)
from gridrel.studies._samples import (
    EventList,
    StepRisk,
    YearlySamples,
    event_list,
    risk_by_step,
    yearly_samples,
)
from gridrel.studies._study import STUDY_INDICES, Study, as_candidates, as_forecast, read_model
from gridrel.studies._system_indices import SystemIndices, system_indices
from gridrel.studies._tie_value import TieValue, tie_value
from gridrel.system import Forecast

__all__ = [
    "Accreditation",
    "CapacityCredit",
    "CreditCurve",
    "EventList",
    "EventSizes",
    "FirmNeeded",
    "Forecast",
    "LeastCost",
    "Outlook",
    "RiskBy",
    "RiskMap",
    "StepRisk",
    "Study",
    "SystemIndices",
    "TieValue",
    "YearlySamples",
    "accredit",
    "capacity_credit",
    "credit_curve",
    "event_list",
    "event_sizes",
    "firm_needed",
    "least_cost",
    "outlook",
    "risk_by",
    "risk_by_step",
    "risk_map",
    "system_indices",
    "tie_value",
    "yearly_samples",
]
