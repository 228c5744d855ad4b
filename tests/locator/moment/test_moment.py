import json
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from locator.cli import main
from locator.formats import read_events
from locator.model import LayeredModel
from locator.moment import fit_moment, measure_moment
from locator.moment.report import moment_report, spectra_in
from locator.moment.rock import RockColumn
from locator.traveltime import load_model
from tests.locator.moment.cases import TIME, UNIFORM, brune_event, corner_hz, real_events

# SourceSpec 1.8 with our constants, as benchmarks/moment.py runs it.
SOURCESPEC = {"corinth": [2.65, 2.87], "grsn": [3.90, 4.56, 4.86, 3.92, 4.54]}


def measured(records, origin, **options):
    return measure_moment(records, origin, model=UNIFORM, **options)


@pytest.mark.parametrize("name", SOURCESPEC)
def test_real_events_agree_with_sourcespec(data_dir, name):
    ours = [
        measure_moment(records, origin, picks).mw for _, origin, picks, records in real_events(data_dir, name)
    ]
    assert ours == pytest.approx(SOURCESPEC[name], abs=0.2)


@pytest.mark.parametrize("mw", range(7))
def test_brune_sources_come_back(mw):
    assert measured(*brune_event(mw, 4, reach_km=10.0 * (mw + 1))).mw == pytest.approx(mw, abs=0.1)


def test_p_gives_the_same_moment_and_stress_drop_as_s():
    event = brune_event(3, reach_km=90.0)
    for moment in (measured(*event), measured(*event, wave="P")):
        assert moment.mw == pytest.approx(3, abs=0.1)
        assert moment.stress_drop_mpa == pytest.approx(3, rel=0.35)
        assert moment.stress_drop_interval_mpa[0] < 3 < moment.stress_drop_interval_mpa[1]


def test_corner_and_t_star_are_those_of_the_source_and_the_path():
    moment = measured(*brune_event(3, stress_drop_pa=1e6))
    assert moment.corner_hz == pytest.approx(corner_hz(3, 1e6), rel=0.1)
    assert [fit.t_star_s for fit in moment.stations] == pytest.approx(
        [fit.spectrum.travel_time_s / 500 for fit in moment.stations], abs=0.003
    )


def test_a_corner_above_the_band_is_not_given():
    moment = measured(*brune_event(0, rate_hz=40.0))
    assert (moment.corner_hz, moment.stress_drop_mpa) == (None, None)
    assert "cannot fix the corner, which lies above" in moment.message
    assert moment.mw == pytest.approx(0, abs=0.1)


def test_a_corner_below_a_geophone_s_band_widens_the_error():
    moment = measured(*brune_event(6, 4, period_s=0.22))
    assert moment.corner_hz is None
    assert "Mw may be too low" in moment.message
    assert moment.uncertainty > 0.25
    assert abs(moment.mw - 6) < 2 * moment.uncertainty


def test_each_record_that_cannot_serve_is_left_out_with_its_reason():
    records, origin = brune_event(3, 7)

    def broken(record):
        limit = np.abs(record.samples).max() / 5
        return {
            "S0": record.with_samples(record.samples.round().clip(-limit, limit)),
            "S1": replace(record, sensor=replace(record.sensor, response=None)),
            "S2": record.cut(None, TIME + timedelta(seconds=6)),
            "S3": record.cut(TIME + timedelta(seconds=4.2), None),
            "S4": record.with_samples(np.random.default_rng(0).normal(size=len(record.samples))),
        }.get(record.station, record)

    moment = measured([broken(record) for record in records], origin)
    reasons = {fit.spectrum.station: fit.reason for fit in moment.stations}
    expected = [
        "clipped",
        "no instrument response",
        "does not cover the S",
        "too little noise",
        "above the noise",
    ]
    assert all(words in reasons[f"SY.S{n}"] for n, words in enumerate(expected)), reasons
    assert (moment.station_count, moment.mw) == (2, pytest.approx(3, abs=0.1))


def test_stored_spectra_fit_again_and_a_station_can_be_switched_off():
    records, origin = brune_event(2, 2)
    records = [r.with_samples(r.samples * 10**1.5) if r.station == "S0" else r for r in records]
    both = measured(records, origin)
    spectra = spectra_in(json.loads(json.dumps(moment_report(both, curves=True))))
    assert (
        fit_moment(spectra, "S", 3.5).mw == pytest.approx(both.mw, abs=0.001) == pytest.approx(2.5, abs=0.05)
    )
    alone = fit_moment(spectra, "S", 3.5, ["SY.S0"])
    assert (alone.station_count, alone.mw) == (1, pytest.approx(2, abs=0.05))
    assert fit_moment(spectra, "S", 3.5, ["SY.S0", "SY.S1"]).mw is None


def test_a_slow_layer_amplifies_short_waves_by_the_root_of_the_impedances():
    layers = LayeredModel(name="basin", tops_km=(0.0, 1.0), vp_km_s=(3.0, 6.0), vs_km_s=(1.5, 3.5))
    rock = RockColumn.above(load_model(layers), 6.0)
    # Brocher's curve gives 2,224 and 2,717 kg/m³.
    assert rock.amplification("S", [10.0]) == pytest.approx(np.sqrt(2717 * 3.5 / (2224 * 1.5)), rel=0.01)
    assert 1 < rock.amplification("S", [0.1]) < 1.2


def test_the_command_gives_json_and_quakeml_and_names_an_event_without_records(data_dir, capsys, tmp_path):
    folder, origins = data_dir / "records/corinth", tmp_path / "origins.csv"
    header, first, _ = (folder / "truth.csv").read_text().splitlines()
    origins.write_text(f"{header}\n{first}\nlater,2011-01-01T00:00:00Z,38.4,21.9,7,,\n")
    command = ["moment", str(folder / "waveforms.mseed"), "--stations", str(folder / "stations.xml")]
    command += ["--origins", str(origins), "--arrivals", str(folder / "picks.csv"), "--format"]
    assert main([*command, "json"]) == 0
    found, later = json.loads(capsys.readouterr().out)["events"]
    assert found["mw"] == pytest.approx(SOURCESPEC["corinth"][0], abs=0.2)
    assert found["corner_interval_hz"][0] < found["corner_hz"] < found["corner_interval_hz"][1]
    assert len(found["stations"]) == 14
    assert (later["mw"], later["message"]) == (None, "There are no records of this event.")
    assert main([*command, "quakeml"]) == 0
    magnitude = read_events(capsys.readouterr().out.encode())[0].magnitudes[-1]
    assert (magnitude.type, magnitude.value) == ("Mw", pytest.approx(found["mw"], abs=0.001))
