"""The section's lines, the measuring windows and the residual table rest on one predicted time."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from locator.model import Station
from monitor.events.models import Event
from monitor.stations.services import import_stations
from monitor.waveforms.services import measurer
from tests.catalogue import TIME, exact_picks, make_event, ring_of_stations
from tests.monitor.health.archive import store_noise

MILLISECOND = 1e-3
STATIONS = [replace(station, elevation_m=300.0 * at) for at, station in enumerate(ring_of_stations())]
STATIONS.append(Station(network="XX", code="FAR", latitude=80.0, longitude=100.0, elevation_m=2000.0))


@pytest.fixture(params=["ak135", "layers"])
def event(request, run_jobs, settings, tmp_path):
    """Located at stations on mountains, one of them far away. In ak135, the site then changes its model."""
    layers = tmp_path / "crust.csv"
    layers.write_text("depth_km,vp,vs\n0,5.7,3.4\n20,6.6,3.85\n35,8.04,4.48\n")
    if request.param == "layers":
        settings.LOCATOR_MODEL = str(layers)
    import_stations(STATIONS)
    stored = make_event(picks=exact_picks(STATIONS, phases="P"))
    run_jobs()
    settings.LOCATOR_MODEL = str(layers)
    for station in STATIONS:
        store_noise(station.code, TIME, 10)
    return Event.objects.get(pk=stored.pk)


def predicted_by_the_table(event):
    arrivals = event.preferred_origin.arrivals.all()
    return {one.pick.station: one.pick.time - timedelta(seconds=one.residual_s) for one in arrivals}


def assert_same(times, expected):
    apart_s = {code: (time - expected[code]).total_seconds() for code, time in times.items()}
    assert apart_s == {station.code: pytest.approx(0, abs=MILLISECOND) for station in STATIONS}


def test_a_pick_s_distance_from_the_drawn_p_is_its_residual(event, client_as):
    origin = event.preferred_origin
    query = {name: getattr(origin, name) for name in ("latitude", "longitude", "depth_km")}
    query |= {"time": origin.time.isoformat(), "event": event.pk}
    rows = client_as("analyst").get("/api/v1/waveforms/phases/", query).json()["stations"]
    drawn = {row["station"]: datetime.fromisoformat(row["phases"]["P"]) for row in rows}
    assert_same(drawn, predicted_by_the_table(event))


def test_the_window_of_an_unpicked_p_starts_at_the_time_that_the_table_predicts(event, monkeypatch):
    starts, path_to = {}, measurer.path_to

    def note(origin, station, *others):
        path = path_to(origin, station, *others)
        starts[station.code] = path.p_time
        return path

    monkeypatch.setattr(measurer, "first_p", lambda picks: None)
    monkeypatch.setattr(measurer, "path_to", note)
    measurer.measure_event(event, again=True, progress=lambda *_: None)
    assert_same(starts, predicted_by_the_table(event))


@pytest.mark.parametrize("bad", [{"event": 404}, {"model": "crust.csv"}])
def test_an_unknown_event_or_model_is_refused(client_as, bad):
    answer = client_as("analyst").get("/api/v1/waveforms/phases/", {"time": TIME.isoformat()} | bad)
    assert (answer.status_code, next(iter(bad)) in answer.text) == (400, True)
