import numpy as np
import pytest
from scipy.special import ndtr

from locator.formats import read_events
from locator.gutenberg_richter import fit


def test_yellowstone_gives_what_seismostats_does(data_dir):
    """SeismoStats 1.0.1: estimate_mc_maxc, then estimate_b, on magnitudes binned to 0.1."""
    found = fit([event.magnitude.value for event in read_events(data_dir / "local/yellowstone/truth.csv")])
    assert (found.completeness, found.count) == (1.8, 405)
    assert (found.b, found.b_error) == pytest.approx((0.727462, 0.028808), abs=1e-6)


@pytest.mark.parametrize(("b", "half_seen_at"), [(0.8, 2.0), (1.0, 0.5), (1.4, -1.0)])
def test_synthetic_catalogues_are_recovered_within_their_errors(b, half_seen_at):
    """Detection rises as a normal distribution of 0.15, and 98% of the events are seen at completeness."""
    random, b_scores, mc_scores = np.random.default_rng(1), [], []
    for _ in range(100):
        sizes = half_seen_at - 0.7 + random.exponential(1 / (b * np.log(10)), round(1500 * 10 ** (0.7 * b)))
        found = fit(sizes[random.random(len(sizes)) < ndtr((sizes - half_seen_at) / 0.15)])
        b_scores.append((found.b - b) / found.b_error)
        mc_scores.append((found.completeness - half_seen_at - 0.3) / found.completeness_error)
    assert 0.55 < np.mean(np.abs(b_scores) < 1) < 0.8 and np.mean(np.abs(b_scores) < 2) > 0.88
    assert np.mean(np.abs(mc_scores) < 1.01) > 0.68


def test_counts_stand_for_repeated_magnitudes_and_completeness_may_be_given():
    counts = [1000, 100, 10, 1]
    found = fit([1, 2, 3, 4], counts, completeness=2)
    assert found == fit(np.repeat([1, 2, 3, 4], counts), completeness=2)
    assert (found.count, found.completeness_error) == (111, None)


def test_too_few_events_give_no_b_value():
    assert fit([]) is None
    assert fit([1.0, 1.3, 2.0]).b is None and fit([2.0] * 100, completeness=2).b is None
