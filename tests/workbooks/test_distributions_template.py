from pathlib import Path

import pytest

from gridrel_addin.hosts.embedded import recalculate
from support.commands import WORKBOOKS


def results(**inputs):
    path = Path("distributions.xlsx")
    recalculation = recalculate((WORKBOOKS / path).read_bytes(), path, inputs)
    assert not recalculation.failures
    return {each.label: each.value for each in recalculation.results}


def test_the_worked_values():
    found = results()
    assert found["Mean, clipped"] == pytest.approx(-33.15102364)
    assert found["Variance, clipped"] == pytest.approx(997.8986142)
    assert found["Its standard deviation"] == pytest.approx(206.7542)
    assert found["probability_above"] == pytest.approx(0.82)


def test_a_blank_bound_is_no_bound():
    assert results(upper_bound="")["Mean, truncated"] == pytest.approx(14.10777704)


def test_another_term_needs_no_formula_edits():
    found = results(**{"Sum!A8": "1000", "Sum!B8": "1"})
    assert found["Shown at Sum!B17"] == [[pytest.approx(0, abs=1e-12)]] * 15
