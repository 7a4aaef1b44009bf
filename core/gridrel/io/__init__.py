"""Reading tables from cells, files and frames.

A kind of table is a `Schema` of `Field`s. `read_table` finds its header and gives each column its
field, and the `Table` then gives the columns as numbers or names. `values` says what a cell can
hold, and `files` holds the formats, some of which are slow to import.
"""

from gridrel.io.files.paths import file_named, read_file
from gridrel.io.parsing import measures
from gridrel.io.parsing.measures import FRACTION, POWER
from gridrel.io.parsing.numbers import looks_numeric, read_number
from gridrel.io.reader.cache import cached
from gridrel.io.reader.context import Context, named, option, within
from gridrel.io.reader.hints import counted, listing
from gridrel.io.reader.matching import read_table
from gridrel.io.reader.plain_columns import PlainColumn
from gridrel.io.reader.schema import Field, Schema, Sign
from gridrel.io.reader.selection import NoSuchColumn, choose
from gridrel.io.reader.table import Table, used_rows
from gridrel.io.scalars import option_pairs, read_grid
from gridrel.io.system import (
    SystemTables,
    read_beside,
    read_loads_by_area,
    read_one_load,
    read_rows,
    read_supply,
    read_system,
)
from gridrel.io.tables.area_loads import read_area_loads
from gridrel.io.tables.candidates import read_offer
from gridrel.io.tables.counts import NO_COUNT
from gridrel.io.tables.forecast import read_forecast
from gridrel.io.tables.load import read_load
from gridrel.io.tables.load_shape import HourlyFactors, read_hourly, season_numbers
from gridrel.io.tables.outages.beside import (
    outage_table,
    read_rate_bands,
    read_temperatures,
    read_unit_hours,
    read_unit_records,
    read_weather,
)
from gridrel.io.tables.outages.events import read_events
from gridrel.io.tables.outages.moments import read_bound
from gridrel.io.tables.planning import read_addition, read_candidates, units_table
from gridrel.io.tables.repairable import (
    read_components,
    read_names,
    read_start,
    read_transitions,
    split_names,
)
from gridrel.io.tables.series import read_series, read_terms
from gridrel.io.tables.storage import read_storage
from gridrel.io.tables.ties import read_ties
from gridrel.io.tables.time_series.row_order import beside, by_row, by_step
from gridrel.io.tables.time_series.unused import warn_of_unused
from gridrel.io.tables.time_series.vocabulary import SD
from gridrel.io.tables.units import read_units
