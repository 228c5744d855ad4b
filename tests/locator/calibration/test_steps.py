from datetime import timedelta

import numpy as np
import pytest

from locator.calibration.calibration import stale_stations
from locator.calibration.steps import find_steps
from tests.locator.calibration.simulation import START


def day(number):
    return START + timedelta(days=number)


def steps_in(residuals):
    return find_steps("time", "STA", [day(index) for index in range(len(residuals))], residuals)


def test_heavy_tailed_noise_makes_no_step():
    random = np.random.default_rng(0)
    assert not any(steps_in(0.5 * random.standard_t(2, 150)) for _ in range(60))


@pytest.mark.parametrize(("first", "size"), [(50, 1.0), (20, -60.0), (95, 1.5)])
def test_a_clock_step_is_found_with_its_date_and_size(first, size):
    residuals = np.random.default_rng(1).normal(0, 0.15, 100)
    residuals[first:] += size
    residuals[7] = 30
    [step] = steps_in(residuals)
    assert (step.last_before, step.time, step.size) == (
        day(first - 1),
        day(first),
        pytest.approx(size, abs=0.2),
    )
    assert "clock" in str(step)


def test_only_the_span_of_a_mended_fault_is_stale():
    residuals = np.random.default_rng(2).normal(0, 0.1, 100)
    residuals[40:55] += 2
    steps = steps_in(residuals)
    assert [step.time for step in steps] == [day(40), day(55)]
    assert [number for number in range(100) if stale_stations(steps, day(number))] == list(range(40, 55))
