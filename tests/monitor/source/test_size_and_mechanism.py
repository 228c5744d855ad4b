"""Mw, Md and mechanisms on a site, from real networks' records and readings."""

import numpy as np
import pytest

from locator.formats import read_events
from locator.model import FocalMechanism
from monitor.accounts.roles import Role
from monitor.calibration.queries import active_version
from monitor.calibration.services.references import save_policy
from monitor.events import services
from monitor.events.job_requests import queue_location, queue_sizing
from monitor.moment.job_requests import queue_moment
from tests.monitor.source.networks import calaveras, corinth


def ours(event, kind):
    return event.magnitudes.get(type=kind, author="seisloci", superseded=False)


def exported(client, event, file_format):
    response = client.get(f"/export/{file_format}/?event={event.pk}")
    [found] = read_events(b"".join(response.streaming_content))
    return found


def test_mw_comes_unasked_and_keeps_an_analyst_s_switches(data_dir, site_dir, run_jobs, client_as):
    event, analyst = corinth(data_dir), client_as(Role.ANALYST)
    run_jobs()
    whole, path = ours(event, "Mw"), f"/api/v1/spectra/{event.pk}/"
    assert whole.value == pytest.approx(2.65, abs=0.2)
    loudest = max(analyst.get(path).json()["report"]["stations"], key=lambda each: each["mw"] or 0)["label"]

    change = {"switched_off": [loudest]}
    assert client_as(Role.VIEWER).put(path, change, format="json").status_code == 403
    assert analyst.put(path, {"switched_off": ["XX.NONE"]}, format="json").status_code == 400
    assert analyst.put(path, change, format="json").status_code == 200
    queue_moment(event, again=True)
    run_jobs()
    assert loudest not in [
        each["label"] for each in analyst.get(path).json()["report"]["stations"] if each["used"]
    ]
    for file_format in ("quakeml", "nordic"):
        sizes = {each.type.lower(): each.value for each in exported(analyst, event, file_format).magnitudes}
        assert sizes["mw"] == pytest.approx(ours(event, "Mw").value, abs=0.051)


def test_our_mechanism_stands_beside_an_agency_s_and_goes_with_its_polarities(data_dir, run_jobs, client_as):
    theirs = FocalMechanism(strike=150, dip=85, rake=175, author="NC")
    [event] = calaveras(data_dir, mechanisms=(theirs,))
    run_jobs()
    own = event.mechanisms.get(reported=False, superseded=False, prime=True)
    assert own.polarity_count > 20 and own.profile_version_id
    viewer = client_as(Role.VIEWER)
    for file_format in ("quakeml", "nordic"):
        strikes = [each.strike for each in exported(viewer, event, file_format).mechanisms]
        assert 150 in strikes and pytest.approx(own.strike, abs=0.5) in strikes

    with services.changing(event.pk, "ana", "commit") as edit:
        services.remove_picks(edit, list(event.picks.exclude(polarity="")))
    queue_location([event.pk])
    run_jobs()
    event.refresh_from_db()
    assert [each.author for each in event.mechanisms.filter(superseded=False)] == ["NC"]
    [ball] = viewer.get("/mechanisms/layer/").json()["features"]
    assert ball["properties"]["mechanism"] == [150, 85, 175]


def test_the_calibration_learns_md_and_names_reversed_stations(data_dir, run_jobs, client_as):
    events = calaveras(data_dir, slice(40), locate=False)
    save_policy({"agencies": ["NC"]}, None)
    run_jobs()
    calibration, viewer = active_version().calibration, client_as(Role.VIEWER)
    assert "Md is about" in viewer.get("/calibration/scales/").text
    assert calibration.reversals
    assert str(calibration.reversals[0]) in viewer.get("/calibration/").text
    timed = [event for event in events if event.picks.filter(duration_s__gt=0).count() >= 3]
    queue_sizing([event.pk for event in timed])
    run_jobs()
    errors = [ours(event, "Md").value - event.magnitudes.get(reported=True).value for event in timed]
    assert np.median(np.abs(errors)) <= 0.1
