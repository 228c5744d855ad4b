import json
from statistics import median

import pytest

from locator.geodesy import KM_PER_DEG, distance_azimuth
from tests.catalogue import arrivals_csv, ring_of_stations, stations_csv

pytestmark = pytest.mark.slow

STATIONS = ring_of_stations()


def test_import_waits_for_its_jobs_with_no_server_running(site):
    picks = site.write("picks.csv", arrivals_csv(STATIONS, 3))
    most, last = (
        site.write("most.csv", stations_csv(STATIONS[1:])),
        site.write("last.csv", stations_csv(STATIONS[:1])),
    )
    broken = site.write("broken.csv", arrivals_csv(STATIONS, 1) + "e9,XX,T01,P,noon\n")

    assert "broken.csv, line 18: " in site.run("import", most, picks, broken, status=2).stderr
    assert [site.count(table) for table in ("stations_station", "events_event", "jobs_job")] == [0, 0, 0]

    queued = site.run("import", picks, most)
    assert "station XX.T01 is unknown" in queued.stderr
    assert site.count("events_event WHERE status = 'pending'") == 3

    assert "0 events added" in site.run("import", picks, "--wait").stdout
    site.assert_located_once(3, picks_each=16)
    assert site.count("events_event WHERE station_count = 7") == 3

    report = json.loads(site.run("import", last, "--wait", "--format", "json").stdout)
    assert report["files"][0]["locations"] == {"located": 3}
    assert site.count("events_event WHERE station_count = 8") == 3
    assert site.count("jobs_worker") == 0


def test_the_tunisia_bulletin_is_located_near_the_iscs_epicentres(site, data_dir):
    bulletins = data_dir / "bulletins"
    site.run("import", bulletins / "isc-stations.csv", bulletins / "isc-tunisia-1961-2018.isf", "--wait")
    assert site.count("events_event") == 205
    assert site.count("events_event WHERE status IN ('pending', 'failed') OR latitude IS NULL") == 0
    pairs = site.beside_reported(min_stations=45)
    median_km = median(distance_azimuth(*pair)[0] * KM_PER_DEG for pair in pairs)
    assert len(pairs) >= 15
    assert median_km < 15
