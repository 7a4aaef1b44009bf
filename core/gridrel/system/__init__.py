"""The model of a power system, which every engine reads and none changes."""

from gridrel.system._area_loads import AreaLoads, check_names
from gridrel.system._candidates import Candidate, Offer, is_offered
from gridrel.system._common_error import given_common_error
from gridrel.system._conditions import (
    alike_steps,
    can_fail,
    full_output,
    in_step,
    profile_numbers,
    profiles_of,
    split_firm,
    with_profiles,
)
from gridrel.system._forecast import Forecast, checked_year
from gridrel.system._frames import is_frame, reader
from gridrel.system._graph import (
    Pair,
    centre,
    islands,
    neighbours_of,
    parents_from,
    path_between,
    spanning_forest,
)
from gridrel.system._load import ChronologicalLoad, Load, LoadLike, as_load
from gridrel.system._load_levels import SEVEN_STEPS
from gridrel.system._load_shape import load_profile
from gridrel.system._maintenance import (
    has_maintenance,
    in_service,
    maintenance_periods,
    maintenance_pieces,
    planned_outages,
)
from gridrel.system._model import SystemModel
from gridrel.system._names import SYSTEM, listed, name_key
from gridrel.system._network import Network
from gridrel.system._profiles import IN_SERVICE, ByRow, Profile, distinct_profiles, headers_named
from gridrel.system._rows import Rows
from gridrel.system._schema import SERVICE_YEARS, Attribute, UnreadDate, YearOrDate
from gridrel.system._storage import Storage, as_storage
from gridrel.system._study_years import (
    checked_scenario,
    in_months,
    in_year,
    installed_at_peak,
    scenarios_of,
)
from gridrel.system._supply import Supply, Units, as_supply, installed_capacity, supply_under
from gridrel.system._ties import Ties
from gridrel.system._timeline import HOURS_PER_WEEK, Pieces, Timeline, whole_weeks, year_length
from gridrel.system._units import Fleet
from gridrel.system._weather_years import INSTANT
