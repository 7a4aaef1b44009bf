import numpy as np
import pytest

from gridrel.engines.screening import chernoff, log_mean_exp, screened, tilts_for


@pytest.mark.parametrize("seed", range(5))
def test_the_bounds_are_never_under_the_listed_states(seed):
    random = np.random.default_rng(seed)
    value, probability = random.normal(-30, 20, (50, 12)), random.dirichlet(np.ones(12))
    tilts = tilts_for([20.0])
    short, mean = chernoff(tilts, (log_mean_exp(tilt * value, probability) for tilt in tilts))
    assert (short >= (value > 0) @ probability).all()
    assert (mean >= np.maximum(value, 0) @ probability).all()
    assert np.median(short) < 0.5


def test_what_is_left_out_is_within_the_tolerance_however_loose_the_bounds():
    random = np.random.default_rng(0)
    truth, share = 10 ** random.uniform(-30, 0, (2, 1000)), random.dirichlet(np.ones(1000))
    bounds = truth * 10 ** random.uniform(0, 6, truth.shape)
    found = screened(lambda chosen: [(chosen, truth[:, chosen])], bounds, share, 1e-4)
    assert found @ share == pytest.approx(truth @ share, rel=1e-4)
    assert (found[0] == 0).sum() > 400
