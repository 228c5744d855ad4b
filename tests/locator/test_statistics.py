import pytest

from locator import statistics


def test_the_factors_are_those_of_the_tables():
    found = (
        statistics.MAD_TO_SIGMA,
        statistics.SIGMAS_FOR_90,
        statistics.ONE_SIGMA,
        statistics.sigmas_for(0.95),
    )
    assert found == pytest.approx((1.4826, 1.6449, 0.6827, 1.96), abs=1e-4)


def test_an_outlier_does_not_widen_the_robust_spread():
    assert statistics.robust_sigma([1, 2, 3, 4, 1e9]) == pytest.approx(1.4826, abs=1e-4)


@pytest.mark.parametrize(("stated", "expected"), [(0.9, 10), (0.95, 8.392), (None, 16.449), (1.0, 16.449)])
def test_an_interval_is_brought_to_90_per_cent(stated, expected):
    assert statistics.at_confidence(10, stated) == pytest.approx(expected, abs=1e-3)
