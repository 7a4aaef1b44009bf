"""The capacity outage probability table: one area, exactly, by convolution."""

from gridrel.engines.copt._approximations import deficit_table, group_ranks
from gridrel.engines.copt._assessment import (
    INDICES,
    Assessment,
    check_maintenance_states,
    largest_capacity,
)
from gridrel.engines.copt._capacity_outage_table import (
    CapacityTable,
    available_capacity,
    capacity_table,
)
from gridrel.engines.copt._frequency import deficit_frequency
from gridrel.engines.copt._large_fleets import period_total
from gridrel.engines.copt._load_parts import Part, step_of_levels
from gridrel.engines.copt._load_uncertainty import weight_above
from gridrel.engines.copt._marginal_eens import output_in_deficits
from gridrel.engines.copt._method import (
    APPROXIMATIONS,
    LOAD_MODELS,
    ONE_AREA_METHODS,
    Method,
    MethodLike,
    with_exact_groups,
)
from gridrel.engines.copt._shortfall import Shortfall
from gridrel.engines.copt._unit_convolution import Precision, UnitSum
from gridrel.engines.copt._varying_supply import LEAST_RISK
