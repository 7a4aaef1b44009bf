import numpy as np
import pytest

from gridrel import Fleet, Load, adequacy
from gridrel_workbooks.datasets import rts79


@pytest.mark.parametrize("sd", [0, 40])
@pytest.mark.parametrize("share", [1.1, 0.94, 0.9, 0.85, 0.8, 0.6])
def test_a_large_fleets_totals_are_the_sums_of_its_whole_table_however_small(share, sd):
    random = np.random.default_rng(0)
    fleet = Fleet(random.integers(5, 60, 300), random.uniform(0.02, 0.1, 300))
    load = Load.steps(rts79.hourly_load(share * fleet.installed)[8400:8568], sd)
    by_step = adequacy.deficit_probability(fleet, load), adequacy.deficit_mean(fleet, load)
    totals = adequacy.lole(fleet, load), adequacy.eens(fleet, load)
    assert totals == pytest.approx(np.sum(by_step, axis=1), rel=2e-12, abs=0)
    assert min(totals) > 0


def test_a_long_load_finds_the_same_states_as_a_short_one():
    fleet = Fleet([0.1, 0.2, 0.7, 1.3], 0.2, 3)
    levels = np.concatenate([np.arange(-20, 100) * 0.1, np.arange(-20, 100) * 0.1 + 1e-7])
    short = adequacy.deficit_probability(fleet, levels)
    assert adequacy.deficit_probability(fleet, np.tile(levels, 5)).tolist() == short.tolist() * 5
