from dataclasses import replace

import pytest
from django.urls import reverse
from obspy import read

from locator.formats import read_origins
from locator.geodesy import distance_azimuth
from locator.synthetic.scenes import recorded
from monitor.calibration.models import Version
from monitor.calibration.services.references import mark_reference
from monitor.events import services
from monitor.events.models import Event
from monitor.examples.services import install_network
from monitor.stations.services import ensure_array, import_file, import_stations
from monitor.waveforms import archive
from monitor.waveforms.job_requests import queue_measurement
from tests.catalogue import make_event
from tests.monitor.waveforms.sites import ARRAY, SOURCE, STATIONS, picks, recorded_event, traces


def standing(event, **chosen):
    return list(event.picks.filter(removed=False, **chosen).order_by("pk"))


def test_a_located_event_gets_its_amplitudes_directions_and_magnitudes_unasked(run_jobs):
    event = recorded_event(picked=[*STATIONS[:4], ARRAY])
    run_jobs()
    event.refresh_from_db()
    sizes = {
        size.type: size.value
        for size in event.magnitudes.filter(origin=event.preferred_origin, superseded=False)
    }
    assert sizes.keys() == {"ML", "mb_DTV", "Md", "Mw"}
    assert sizes["ML"] == pytest.approx(3.6, abs=0.3)
    for station in (STATIONS[1], ARRAY):
        (pick,) = standing(event, station=station.code, phase="P")
        true = distance_azimuth(SOURCE.latitude, SOURCE.longitude, station.latitude, station.longitude)[2]
        assert pick.backazimuth == pytest.approx(true, abs=1)
        assert event.preferred_origin.arrivals.get(pick=pick).backazimuth_used
    assert standing(event, amplitude_scale="mb_DTV")[0].slowness_s_deg == pytest.approx(13.75, abs=0.1)
    assert event.measurements.get(station="W2").incidence == pytest.approx(40, abs=1)
    assert "clipped" in event.measurements.get(station="W1").notes[0]
    assert not standing(event, station="W5")

    before = standing(event)
    queue_measurement(event.pk)
    run_jobs()
    assert standing(event) == before


def test_without_a_response_there_is_only_md_and_the_reason_is_given(run_jobs):
    import_stations(STATIONS)
    archive.store(traces("W2"), scan=False)
    event = make_event(picks=picks(STATIONS))
    run_jobs()
    assert [each.type for each in event.magnitudes.all()] == ["Md"]
    assert "no instrument response" in event.measurements.get(station="W2").notes[0]


def test_the_amplitude_follows_when_its_window_has_arrived(run_jobs, settings):
    settings.WAVEFORM_DETECTION = False
    install_network(recorded.NETWORK)
    archive.store(traces("W3", last_s=25))
    event = make_event(picks=picks(STATIONS))
    run_jobs()
    assert not standing(event, amplitude_scale="ML")
    archive.store(traces("W3", first_s=25))
    run_jobs()
    assert len(standing(event, amplitude_scale="ML")) == 2


def test_what_people_read_or_removed_stands(run_jobs):
    install_network(recorded.NETWORK)
    archive.store(traces("W2", "W3"), scan=False)
    read_by_eye = [
        replace(pick, amplitude_nm=5.0, amplitude_scale="ML", backazimuth=150.0)
        for pick in picks(STATIONS[1:2])
    ]
    event = make_event(picks=[*read_by_eye, *picks([STATIONS[0], *STATIONS[2:]])])
    run_jobs()
    read = [(pick.phase, pick.amplitude_nm, pick.backazimuth) for pick in standing(event, station="W2")]
    assert read == [("P", 5, 150), ("END", None, None)]
    with services.changing(event.pk, "ana", "commit") as edit:
        services.remove_picks(edit, standing(event, station="W3", phase="IAML"))
    event.measurements.all().delete()
    queue_measurement(event.pk)
    run_jobs()
    assert not standing(event, phase="IAML")


def test_a_reviewed_event_is_measured_only_when_an_analyst_asks(run_jobs, settings):
    settings.WAVEFORM_DETECTION = False
    install_network(recorded.NETWORK)
    event = make_event(picks=picks(STATIONS))
    run_jobs()
    with services.changing(event.pk, "ana", "commit") as edit:
        services.review(edit, "confirmed")
    archive.store(traces("W3"))
    run_jobs()
    assert not standing(event, phase="IAML")
    queue_measurement(event.pk, author="ana", again=True)
    run_jobs()
    assert len(standing(event, phase="IAML")) == 2
    assert Event.objects.get().preferred_origin_id == edit.event.preferred_origin_id


def test_semipalatinsk_shots_reach_the_small_arrays_calibration_and_the_map(
    data_dir, run_jobs, admin_client, settings
):
    settings.WAVEFORM_DETECTION = False
    folder = data_dir / "explosions"
    for code in ("KTK", "MOR"):
        elements = [f"{code}{number}" for number in range(1, 7)]
        for element in elements:
            import_file(folder / "stations" / f"{element}.xml")
        ensure_array(code, elements)
    origins, events = read_origins(folder / "events.csv"), {}
    for name in ("USS19881250057", "USS19883170330", "USS19890430415", "USS19892920949"):
        archive.store(
            (trace for trace in read(folder / f"{name}.mseed") if trace.stats.station[:3] in ("KTK", "MOR")),
            scan=False,
        )
        events[name] = event = make_event(name=name, picks=[], origins=[origins[name]])
        mark_reference(event, event.preferred_origin, "sci")
    run_jobs()
    assert all(event.preferred_origin.reported for event in Event.objects.all())
    learnt = Version.objects.latest("pk").calibration
    assert (learnt.array("NS.KTK").count, learnt.array("NS.MOR").count) == (2, 3)
    layer = admin_client.get(reverse("calibration:azimuths", args=[events["USS19883170330"].pk])).json()
    titles = " ".join(feature["properties"].get("title", "") for feature in layer["features"])
    assert "KTK" in titles and "MOR" in titles
