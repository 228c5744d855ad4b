import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import requests

from tests.catalogue import arrivals_csv, ring_of_stations, stations_csv
from tests.processes.servers import wait_until

pytestmark = pytest.mark.slow

STATIONS = ring_of_stations()


def worker_pids(site, count):
    wait_until(lambda: site.count("jobs_worker") >= count, "the workers")
    return [int(name.rpartition(":")[2]) for (name,) in site.rows("SELECT name FROM jobs_worker")]


def is_running(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    # An orphan that has ended stays listed where the first process of a container does not collect it.
    status = Path(f"/proc/{pid}/status")
    return not (status.exists() and "zombie" in status.read_text())


def test_the_first_start_locates_the_examples_and_ctrl_c_stops_everything(site):
    server = site.serve("--workers", "1")
    workers = worker_pids(site, 2)
    assert site.get("/healthz").json()["status"] == "ok"
    wait_until(lambda: site.get("/api/v1/events/?status=pending").json()["count"] == 0, "the examples")
    (alaska,) = site.get("/api/v1/events/?public_id=alaska-1964").json()["results"]
    assert alaska["status"] == "ambiguous"
    assert [site.get(path).status_code for path in ("/", f"/events/{alaska['id']}/", "/admin/")] == [200] * 3
    assert (
        "Choose another with --port"
        in site.run("serve", "--port", site.address.rpartition(":")[2], status=2).stderr
    )

    server.send_signal(signal.SIGINT)
    assert server.wait(60) == 0
    assert not any(map(is_running, workers))
    assert site.rows("SELECT kind, error FROM jobs_job WHERE state IN ('running', 'failed')") == []
    assert "Traceback" not in site.log

    site.run("examples", "remove")
    assert "password" not in site.serve("--workers", "0").log_path.read_text()
    assert (site.count("events_event"), site.count("stations_station")) == (0, 0)


def test_fifty_readers_and_a_writer_meet_no_error_during_an_import(site):
    server = site.serve("--no-examples", "--workers", "2")
    site.finished(site.upload(stations_csv(STATIONS)))
    site.upload(arrivals_csv(STATIONS, 1500))
    wait_until(lambda: site.count("events_event"), "the import to begin storing")

    def read(number):
        with requests.Session() as http:
            http.trust_env = False
            return [
                http.get(site.address + path).status_code for path in ("/api/v1/events/?page_size=10", "/")
            ]

    with ThreadPoolExecutor(50) as readers:
        answers = readers.map(read, range(50))
        fresh = site.finished(site.upload(arrivals_csv(STATIONS, 1).replace("2020-", "2021-")))
        assert list(answers) == [[200, 200]] * 50
    assert (fresh["state"], fresh["followers"]["failed"]) == ("done", 0)
    assert site.count("events_event WHERE status = 'pending'") > 0, "the fresh event waited for the bulk"
    assert "locked" not in site.log

    workers = worker_pids(site, 3)
    server.kill()
    wait_until(lambda: not any(map(is_running, workers)), "the workers to end with their server")
