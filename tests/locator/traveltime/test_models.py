from pathlib import Path

import numpy as np
import obspy.taup
import pytest
from ellipticipy import ellipticity_correction
from obspy.taup import TauPyModel

from locator.errors import InputError
from locator.geodesy import KM_PER_DEG
from locator.model import LayeredModel
from locator.traveltime import canonical_phase, load_model, loader
from locator.traveltime.corrections import ellipticity_s
from locator.traveltime.phases import PHASE_INDEX

CRUST = LayeredModel(name="crust", tops_km=(0, 30), vp_km_s=(6.0, 8.0), vs_km_s=(3.5, 4.6))


@pytest.mark.parametrize("name", ["ak135", "iasp91"])
@pytest.mark.parametrize(
    ("phase", "taup_names", "distances_deg", "deepest_km"),
    [
        ("P", "p P Pn", (0, 2), 40),
        ("P", "p P Pn Pdiff", (2, 130), 700),
        ("S", "s S Sn", (0, 80), 300),
        ("Pn", "Pn", (2, 3), 30),
        ("PKPdf", "PKIKP", (120, 180), 700),
        ("PKPbc", "PKP", (147, 153), 100),
        ("PP", "PP", (45, 170), 300),
        ("PcP", "PcP", (5, 80), 700),
        ("pP", "pP", (35, 90), 400),
        ("sP", "sP", (35, 90), 400),
        ("ScS", "ScS", (5, 80), 700),
    ],
)
def test_tables_agree_with_taup(name, phase, taup_names, distances_deg, deepest_km):
    model, taup, rng = load_model(name), TauPyModel(name), np.random.default_rng(0)
    for distance, depth in zip(rng.uniform(*distances_deg, 4), rng.uniform(0, deepest_km, 4), strict=True):
        first = taup.get_travel_times(depth, distance, taup_names.split())[0]
        assert model.travel_time(phase, distance, depth) == pytest.approx(first.time, abs=0.06)
        if distance > 30:
            assert model.slowness(phase, distance, depth) == pytest.approx(
                first.ray_param_sec_degree, abs=0.02
            )


def test_a_phase_that_does_not_arrive_is_nan():
    model = load_model()
    assert np.isnan(model.travel_time("Pg", [40, 1, np.nan, -1], [10, 100, 10, 10])).all()
    assert np.isnan(model.travel_time("PKPdf", 50, 10))
    with pytest.raises(InputError, match="no travel times for phase 'LQ'"):
        model.travel_time("LQ", 50, 10)


def test_flat_layers_give_the_direct_and_the_head_wave():
    model, distance_km = load_model(CRUST), np.array([0, 7, 50, 200, 600])
    direct = np.hypot(distance_km, 12) / 6
    head = distance_km / 8 + (2 * 30 - 12) * np.sqrt(1 / 36 - 1 / 64)
    np.testing.assert_allclose(model.travel_time("Pg", distance_km / KM_PER_DEG, 12), direct, atol=0.005)
    np.testing.assert_allclose(
        model.travel_time("Pn", distance_km[3:] / KM_PER_DEG, 12), head[3:], atol=0.005
    )
    np.testing.assert_allclose(
        model.travel_time("P", distance_km / KM_PER_DEG, 12), np.minimum(direct, head), atol=0.005
    )


def test_flat_layers_give_way_to_ak135_far_off():
    for phase in ("P", "pP"):
        assert load_model(CRUST).travel_time(phase, 60, 12) == pytest.approx(
            load_model().travel_time(phase, 60, 12)
        )


def test_layers_out_of_order_are_refused():
    with pytest.raises(InputError, match="deeper than the one before"):
        load_model(LayeredModel(name="m", tops_km=(0, 9, 4), vp_km_s=(5, 6, 7), vs_km_s=(3, 3, 4)))


def test_a_taup_velocity_file_is_tabulated_cached_and_rebuilt_when_damaged(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("SEISLOCI_CACHE", str(tmp_path))
    path = Path(obspy.taup.__file__).parent / "data" / "prem.nd"
    expected = TauPyModel("prem").get_travel_times(50, 40, ["P"])[0].time
    assert load_model(path).travel_time("P", 40, 50) == pytest.approx(expected, abs=0.02)
    (cached,) = tmp_path.iterdir()
    whole = cached.read_bytes()
    for content, damaged in ((whole, False), (whole[:1000], True)):
        cached.write_bytes(content)
        loader._taup.cache_clear()
        assert load_model(path).travel_time("P", 40, 50) == pytest.approx(expected, abs=0.02)
        assert ("damaged" in caplog.text) == damaged


def test_an_unknown_or_broken_model_gets_a_message(tmp_path):
    with pytest.raises(InputError, match="is no file and none of ak135"):
        load_model("ak136")
    for name in ("broken.npz", "broken.nd", "broken.tvel"):
        (tmp_path / name).write_text("not a model\n")
        with pytest.raises(InputError, match=f"{name}: TauP cannot use this model"):
            load_model(tmp_path / name)


@pytest.mark.parametrize(
    ("phase", "taup_name", "distance", "depth", "azimuth", "latitude"),
    [
        ("P", "P", 63, 20, 39, 45),
        ("P", "P", 32, 500, 200, -70),
        ("S", "S", 48, 120, 100, 10),
        ("PKPdf", "PKIKP", 142, 0, 10, 80),
    ],
)
def test_ellipticity_agrees_with_ellipticipy(phase, taup_name, distance, depth, azimuth, latitude):
    ray = TauPyModel("ak135").get_ray_paths(depth, distance, [taup_name])[0]
    found = ellipticity_s(
        load_model(),
        np.array([PHASE_INDEX[phase]]),
        *np.array([[distance], [azimuth], [0.0]]),
        latitude,
        depth,
    )
    assert found[0] == pytest.approx(
        ellipticity_correction(ray, azimuth=azimuth, source_latitude=latitude), abs=0.02
    )


def test_a_kilometre_of_height_delays_a_steep_wave_by_its_time_in_the_top_layer():
    model = load_model()
    delays = [np.diff(model.travel_time(phase, 0, 300, [0, 1000]))[0] for phase in ("P", "S", "T")]
    assert delays == pytest.approx([1 / 5.8, 1 / 3.46, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("phase", "spellings"),
    [
        ("P", "P p iP eP EP (P) iP+ P?"),
        ("S", "S s eS IS"),
        ("Pg", "PG pg iPg"),
        ("Pb", "P* Pb PB"),
        ("pP", "pP ipP AP"),
        ("PP", "PP pp PR1"),
        ("SS", "SS SR1"),
        ("sS", "sS"),
        ("PKPdf", "PKP PKIKP pkpdf"),
        ("PKiKP", "PKiKP"),
        ("Lg", "LG lg Lg1"),
        ("", "IAML AMB LR L M SP PS PM x PFAKE"),
    ],
)
def test_phase_names_as_bulletins_spell_them(phase, spellings):
    assert {name: canonical_phase(name) for name in spellings.split()} == dict.fromkeys(
        spellings.split(), phase
    )
