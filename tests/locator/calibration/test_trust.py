import numpy as np
import pytest

from locator.calibration import Residual, export_calibration
from locator.calibration.verdicts import judge
from tests.locator.calibration.networks import Halves


def test_half_of_parkfield_s_truth_places_the_other_half(data_dir):
    error_km, inside, _ = Halves(data_dir / "local/parkfield").score()
    assert error_km <= 0.22
    assert inside >= 0.8


def test_training_keeps_analysts_names_and_exports_the_true_delay(data_dir):
    halves = Halves(data_dir / "local/calaveras")
    assert all(each.phase[0] == each.reported_as for each in halves.readings)
    nearest = min(halves.readings, key=lambda each: each.distance_deg).station.code
    own = [
        each.residual_s for each in halves.readings if (each.station.code, each.reported_as) == (nearest, "P")
    ]
    [text] = export_calibration(halves.calibration, "locdelay").values()
    [line] = [line for line in text.splitlines() if line.startswith(f"LOCDELAY {nearest} P ")]
    assert float(line.split()[-1]) == pytest.approx(np.median(own), abs=0.05)


def test_vague_references_do_not_make_small_regions(data_dir):
    exact, vague = (Halves(data_dir / "local/calaveras", accuracy_km=km) for km in (0.0, 2.0))
    exact.unseen = vague.unseen = exact.unseen[:10]
    assert vague.score()[2] > 3 * exact.score()[2]


def test_a_gain_by_luck_is_seldom_taken_for_one_though_an_event_s_readings_agree():
    random = np.random.default_rng(0)

    def proved(shrink):
        residuals = [
            Residual(
                kind="time",
                station=f"S{n}",
                phase="P",
                event=f"e{event}",
                time=None,
                backazimuth=0,
                raw=raw,
                corrected=after * shrink,
            )
            for event, (raw, after) in enumerate(random.normal(size=(30, 2)))
            for n in range(10)
        ]
        return judge(residuals)[0].is_proved

    assert sum(proved(1.0) for _ in range(200)) <= 6
    assert sum(proved(0.3) for _ in range(20)) >= 18
