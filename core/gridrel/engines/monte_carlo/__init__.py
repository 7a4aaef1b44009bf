"""What sampled states and sampled years share: arrays, blocks of samples and their errors."""

from gridrel.engines.monte_carlo._precision import FIRST_EFFORT, Precision, outcome_of, to_precision
from gridrel.engines.monte_carlo._runner import Progress, Runner, checked_seed, digest
from gridrel.engines.monte_carlo._running_moments import (
    UNSEEN_CASES,
    RunningMoments,
    Stratified,
    UpperQuantile,
    effective_count,
    quantile_and_error,
    ratio,
    with_unseen,
)
from gridrel.engines.monte_carlo._sample_size import trials_needed
