"""riskmodels' side of the two-area job. It needs numpy 1, so it runs in its own environment.

Reads a JSON list of [units, load] and prints each one's seconds and answers.
"""

import json
import sys
import time
import warnings

import numpy as np
import pandas as pd
from riskmodels.adequacy.acg_models import NonSequential
from riskmodels.adequacy.capacity_models import BivariateNSEmpirical

warnings.simplefilter("ignore")
results = []
for units, load in json.load(sys.stdin):
    capacity, rate, count = np.array(units).T
    frame = pd.DataFrame({"capacity": capacity, "availability": 1 - rate})
    frame, loads = frame.loc[frame.index.repeat(count.astype(int))], np.column_stack([load, load])
    start = time.perf_counter()
    supply = NonSequential.from_generator_df(frame)
    model = BivariateNSEmpirical(loads, 0 * loads, [supply, supply])
    answers = [index(600, "veto", area) for index in (model.lole, model.eeu) for area in (0, 1)]
    results.append([time.perf_counter() - start, answers])
print(json.dumps(results))
