from dataclasses import replace

import numpy as np
import pytest
from obspy import Trace

from locator.errors import InputError
from locator.source import NEVADA, SHAGAN, CodaSettings, Terms, fit_relation, fit_terms, measure_coda, spectra
from locator.source.tables import read_shots
from locator.synthetic.source_records import LEAD_S
from tests.locator.source.sources import ORIGIN, teleseism, with_response


def shot(**options):
    return with_response(teleseism(0, phases={"P": 1}, count=4, distances_deg=(50, 70), **options))


def test_the_source_spectrum_is_the_papers_equation_1():
    # At 5 kt and ω = k₀ it is √(A² + 1) / 2^1.5.
    value = spectra.MEDIA["granite"].spectrum(np.array([16.8 / (2 * np.pi)]), 5.0)
    assert abs(value[0]) == pytest.approx(5.1775 / 2.8284, rel=1e-4)


def test_a_spike_of_unit_area_has_a_spectrum_of_one():
    samples = np.zeros(512)
    samples[256] = 40.0
    power = spectra.power_spectrum(samples, 40.0)
    assert spectra.amplitude_spectrum(power, 0 * power, 12.8)[2:] == pytest.approx(1, rel=0.02)


def test_noise_power_is_subtracted_and_weak_frequencies_are_dropped():
    clean = spectra.amplitude_spectrum(np.array([3.0]), np.array([0.0]), 12.8)
    noisy = spectra.amplitude_spectrum(np.array([4.0, 1.9]), np.array([1.0, 1.0]), 12.8)
    assert noisy[0] == pytest.approx(clean[0]) and np.isnan(noisy[1])


def test_the_slope_and_the_medium_follow_the_papers_mast():
    slope, error = spectra.ratio_slope(
        10 ** (0.305 * spectra.FREQUENCIES_HZ), np.ones(len(spectra.FREQUENCIES_HZ))
    )
    assert (slope, error) == pytest.approx((0.305, 0), abs=1e-6)
    assert spectra.medium_velocity(slope) == pytest.approx(3.877)


def test_the_p_magnitude_is_the_mb_that_obspy_reads_off_a_simulated_wwssn_record():
    (record,) = with_response(
        teleseism(0, phases={}, count=1, distances_deg=(60, 60), coda=0, noise_rms=1e-4)
    )
    hz = np.fft.rfftfreq(len(record.samples), 0.05)
    source = (
        (1 + 5.08j * hz / 1.2)
        / (1 + 1j * hz / 1.2) ** 3
        * np.exp(-np.pi * hz * 0.15 - 2j * np.pi * hz * LEAD_S)
    )
    record.samples[:] += np.fft.irfft(2j * np.pi * hz * source) * 20 * 60
    poles = [-3.725 - 6.22j, -3.725 + 6.22j, -5.612, -13.24, -21.08]
    wwssn = {"poles": poles, "zeros": [0j, 0j], "gain": 532.14, "sensitivity": 1}
    trace = (
        Trace(record.samples.copy(), {"sampling_rate": 20}).simulate(paz_simulate=wwssn).resample(200).data
    )
    period_s = 2 * abs(trace.argmax() - trace.argmin()) / 200
    s = 2j * np.pi / period_s
    amplitude_nm = np.ptp(trace) / 2 / abs(532.14 * s**3 / np.prod(s - np.array(poles)))
    mb = np.log10(amplitude_nm / period_s) + 6.8 - 3
    assert measure_coda([record], ORIGIN).p.value == pytest.approx(mb, abs=0.1)


def test_ten_times_the_motion_is_one_magnitude_more_and_ten_times_the_gain_is_none():
    records = shot()
    louder = [record.with_samples(10 * record.samples) for record in records]
    base = measure_coda(records, ORIGIN)
    assert measure_coda(louder, ORIGIN).coda.value - base.coda.value == pytest.approx(1, abs=0.15)
    assert measure_coda(with_response(louder, 10), ORIGIN).coda.value == pytest.approx(base.coda.value)


def test_the_coda_survives_where_p_is_clipped():
    whole = measure_coda(shot(), ORIGIN)
    clipped = measure_coda([r.with_samples(r.samples.clip(-400, 400)) for r in with_broad_p(shot())], ORIGIN)
    assert all(s.p.clipped and s.p.magnitude is None and s.slope is None for s in clipped.stations)
    assert clipped.p is None and clipped.coda.value == pytest.approx(whole.coda.value, abs=0.1)


def with_broad_p(records):
    for record in records:
        record.samples[round(LEAD_S * 20) :][:40] += 2000 * np.sin(np.arange(40) * np.pi / 10)
    return records


def test_without_a_response_there_is_a_slope_but_no_magnitude():
    result = measure_coda(teleseism(0, phases={"P": 1}, count=3), ORIGIN, CodaSettings(relation=SHAGAN))
    assert result.slope.count == 3 and result.coda is None and result.estimate is None
    assert "no instrument response" in result.stations[0].coda.reason


def test_a_yield_is_given_only_for_an_assumed_explosion():
    assert measure_coda(shot(), ORIGIN).estimate is None
    result = measure_coda(shot(), ORIGIN, CodaSettings(relation=NEVADA))
    estimate = result.estimate
    assert 3.71 + 0.89 * np.log10(estimate.kt) == pytest.approx(result.coda.value)
    assert estimate.low_kt < estimate.kt / 2 and any(
        "not calibrated" in note for note in estimate.assumptions
    )


def test_regional_stations_count_only_when_there_are_no_others():
    near, far = with_response(teleseism(0, phases={"P": 1}, count=2, distances_deg=(14, 50)))
    assert [s.coda.used for s in measure_coda([near, far], ORIGIN).stations] == [False, True]
    assert "rough" in measure_coda([near], ORIGIN).message


def test_of_two_channels_the_one_with_a_response_is_taken():
    record = shot()[0]
    bare = replace(record, channel="HHZ", sensor=replace(record.sensor, response=None))
    assert [s.site.record.channel for s in measure_coda([bare, record], ORIGIN).stations] == ["BHZ"]


def test_terms_are_subtracted_from_their_station():
    settings = CodaSettings(coda_terms=Terms({"SY.T00": 0.3}))
    before, after = (measure_coda(shot(), ORIGIN, s).stations for s in (None, settings))
    assert [a.coda.magnitude - b.coda.magnitude for a, b in zip(after, before, strict=True)] == pytest.approx(
        [-0.3, 0, 0, 0], abs=0.02
    )


def test_station_terms_and_the_networks_bias_are_learnt_despite_a_wrong_gain():
    truth, sizes = {"A": -0.3, "B": -0.1, "C": 0.0, "D": 0.1, "E": 0.4}, np.linspace(5, 6, 12)
    events = [{code: size + 0.2 + term for code, term in truth.items()} for size in sizes]
    events[0]["A"] += 2
    del events[1]["E"]
    terms = fit_terms([*events, {}], [*sizes[:6], *[None] * 7])
    assert terms.stations == pytest.approx(truth, abs=0.01)
    assert (terms.bias, terms.reference_count) == (pytest.approx(0.2, abs=0.01), 6)


def test_the_published_relations_give_the_papers_figures():
    assert SHAGAN.yield_kt(6.17) == pytest.approx(150, rel=0.01)
    assert NEVADA.yield_kt(3.71 + 0.89 * 2) == pytest.approx(100)


def test_the_papers_table_2_follows_its_relation(data_dir):
    shots = read_shots(data_dir / "worked/shagan-shots.csv")
    residuals = np.array([np.log10(SHAGAN.yield_kt(mb) / kt) for mb, kt in shots])
    assert len(shots) == 23 and abs(residuals.mean()) < 0.05
    assert residuals.std(ddof=1) == pytest.approx(SHAGAN.sigma, abs=0.01)


def test_a_fitted_relations_interval_holds_nine_shots_in_ten():
    rng, inside = np.random.default_rng(4), []
    for _ in range(400):
        kt = 10 ** np.append(np.linspace(0.5, 2.5, 6), rng.uniform(0.5, 2.5))
        mb = 4.2 + 0.8 * np.log10(kt) + rng.normal(0, 0.1, 7)
        estimate = fit_relation("site", list(zip(mb[:6], kt[:6], strict=True))).estimate(mb[6])
        inside.append(estimate.low_kt <= kt[6] <= estimate.high_kt)
    assert 0.86 <= np.mean(inside) <= 0.95


@pytest.mark.parametrize(
    ("shots", "words"),
    [
        ([(5, 10), (6, 100)], "at least 3"),
        ([(5, 10), (5.1, 10), (6, 10)], "one yield"),
        ([(6, 10), (5.5, 30), (5, 100)], "slope of -1"),
        ([(5, 0), (5.5, 30), (6, 100)], "above zero"),
    ],
)
def test_shots_that_give_no_relation_are_refused(shots, words):
    with pytest.raises(InputError, match=words):
        fit_relation("site", shots)


def test_a_table_of_shots_reads_as_a_spreadsheet_saves_it():
    assert read_shots("\ufeffMagnitude;Yield (kt)\r\n5,5;20\r\n".encode()) == [(5.5, 20.0)]
    with pytest.raises(InputError, match=r"shots\.csv, line 3: the yield is missing"):
        read_shots(b"mb,yield_kt\n5,10\n6,\n", name="shots.csv")
