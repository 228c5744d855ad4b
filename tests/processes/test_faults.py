"""After each fault, nothing that was acknowledged is lost, nothing is doubled, and every job has ended."""

import io
import json
import resource
import socket
from urllib.parse import urlsplit

import numpy as np
import obspy
import pytest

from tests.catalogue import arrivals_csv, ring_of_stations, stations_csv
from tests.processes.servers import wait_until

pytestmark = pytest.mark.slow

STATIONS = ring_of_stations()
EVENTS, PICKS_EACH = 60, 16
BULLETIN = arrivals_csv(STATIONS, EVENTS)


def health(site):
    return site.get("/healthz").json()


def wait_for_locating(site):
    wait_until(lambda: site.count("events_origin"), "the first location")


def test_a_worker_killed_in_mid_job(site):
    site.serve("--no-examples", "--workers", "0")
    site.upload(stations_csv(STATIONS))
    job = site.upload(BULLETIN)
    worker = site.start("worker")
    wait_for_locating(site)
    worker.kill()
    worker.wait()
    assert site.count("events_origin") < EVENTS
    assert health(site)["workers"] == "down"

    site.start("worker")
    site.finished(job)
    site.assert_located_once(EVENTS, PICKS_EACH)


def test_the_web_process_killed_in_mid_upload(site):
    server = site.serve("--no-examples", "--workers", "0")
    acknowledged = site.upload(stations_csv(STATIONS))
    head = (
        "POST /api/v1/imports/ HTTP/1.1\r\nHost: localhost\r\n"
        f"Cookie: {'; '.join(f'{name}={value}' for name, value in site.http.cookies.items())}\r\n"
        f"X-CSRFToken: {site.http.cookies['csrftoken']}\r\n"
        f"Content-Type: multipart/form-data; boundary=b\r\nContent-Length: {len(BULLETIN)}\r\n\r\n"
        '--b\r\nContent-Disposition: form-data; name="file"; filename="picks.csv"\r\n\r\n'
    )
    with socket.create_connection(("127.0.0.1", urlsplit(site.address).port)) as upload:
        upload.sendall((head + BULLETIN[: len(BULLETIN) // 2]).encode())
        assert health(site)["database"] == "ok"
        server.kill()
        server.wait()

    site.serve("--workers", "1")
    assert site.finished(acknowledged)["result"]["added"] == len(STATIONS)
    assert (site.count("jobs_job WHERE kind = 'import'"), site.count("events_pick")) == (1, 0)
    site.finished(site.upload(arrivals_csv(STATIONS, 2)))
    site.assert_located_once(2, PICKS_EACH)


def test_redis_and_then_postgresql_crash_under_two_workers(production, postgres, redis):
    site = production
    site.serve("--no-examples", "--workers", "2")
    site.finished(site.upload(stations_csv(STATIONS)))

    redis.crash()
    assert (health(site)["broker"], health(site)["database"]) == ("down", "ok")
    job = site.upload(BULLETIN)
    assert "Start Redis" in site.run("doctor", status=1).stdout
    redis.start()

    wait_for_locating(site)
    postgres.crash()
    assert (health(site)["database"], health(site)["broker"]) == ("down", "ok")
    assert site.get("/api/v1/events/").status_code == 503
    postgres.start()

    site.finished(job)
    site.assert_located_once(EVENTS, PICKS_EACH)
    wait_until(lambda: health(site)["status"] == "ok", "full health")
    assert site.get("/api/v1/events/?latitude=46&longitude=8&radius_km=10").json()["count"] == EVENTS
    entries = [json.loads(line) for line in site.log.splitlines() if line.startswith("{")]
    assert any(entry.get("kind") == "locate" for entry in entries)


def test_production_refuses_to_start_without_its_secret(site):
    site.environment["SEISLOCI_PRODUCTION"] = "true"
    assert "SEISLOCI_SECRET_KEY" in site.run("serve", "--port", "0", status=2).stderr


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux, to limit another process's files")
def test_the_archives_disk_fills_up(site):
    """A limit on the size of files stands in for the disk: writes past it are cut short and then refused."""
    samples = np.random.default_rng(1).normal(size=2_000_000)
    header = {"network": "XX", "station": "T01", "channel": "HHZ", "sampling_rate": 100.0}
    content = io.BytesIO()
    obspy.Trace(samples, header | {"starttime": obspy.UTCDateTime(2020, 5, 17)}).write(content, "MSEED")
    room, unlimited = len(content.getvalue()) // 2, resource.RLIM_INFINITY

    server = site.serve("--no-examples", "--workers", "0")
    worker = site.start("worker")
    resource.prlimit(worker.pid, resource.RLIMIT_FSIZE, (room, unlimited))
    job = site.finished(site.upload(content.getvalue()))
    assert job["state"] == "failed"
    assert "File too large" in job["error"]
    assert ">Retry<" in site.get(f"/jobs/{job['id']}/").text

    resource.prlimit(worker.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
    assert site.post(f"/api/v1/jobs/{job['id']}/retry/").status_code == 202
    assert site.finished(job["id"])["state"] == "done"
    (stored,) = (path for path in site.data_dir.rglob("*XX.T01*") if path.is_file())
    (trace,) = obspy.read(stored)
    np.testing.assert_allclose(trace.data, samples, rtol=1e-6)
    assert server.poll() is None
