import numpy as np
import pytest

from tests.locator.location.rough_scenes import SCALES, trial


@pytest.mark.parametrize("scale", SCALES)
def test_in_an_earth_unlike_the_model_nine_sources_in_ten_lie_in_their_regions_and_intervals(scale):
    epicentre, depth, _, _ = np.mean([trial(SCALES[scale], seed) for seed in range(200)], axis=0)
    assert 0.85 <= epicentre <= 0.95
    assert 0.85 <= depth <= 0.95
