"""Faults that strike while a feed streams and jobs are in hand. Nobody helps the site to recover."""

import os
import signal
import threading
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from locator.waveforms import miniseed
from tests.processes.seedlink_server import Ring, records
from tests.processes.servers import wait_until

pytestmark = pytest.mark.slow

STREAMS = [f"XX.S{number}..HH{letter}" for number in range(4) for letter in "ZNE"]
RESUMED_WITHIN_S = 60


class Network(threading.Thread):
    """Synthetic noise, a second of it each second."""

    def __init__(self, ring):
        super().__init__(daemon=True)
        self.ring, self.stopped = ring, threading.Event()
        self.first, self.sent = datetime.now(UTC).replace(microsecond=0), {stream: [] for stream in STREAMS}

    def run(self):
        random, start = np.random.default_rng(0), self.first
        while not self.stopped.wait(start.timestamp() + 1 - time.time()):
            for stream, sent in self.sent.items():
                sent += (samples := random.integers(-99, 99, 100)).tolist()
                self.ring.put("_".join(stream.split(".")[:2]), records(stream, start, 100, samples))
            start += timedelta(seconds=1)


class Live:
    def __init__(self, site, ring):
        self.site, self.ring, self.network = site, ring, Network(ring)

    def health(self):
        return self.site.get("/healthz").json()

    def process(self, name):
        """The id of the site's own process below its server whose command holds this."""

        def below(pid):
            for path in Path(f"/proc/{pid}").glob("task/*/children"):
                for child in map(int, path.read_text().split()):
                    yield child
                    yield from below(child)

        found = (pid for pid in below(self.server.pid) if name in Path(f"/proc/{pid}/cmdline").read_text())
        return next(found)

    def worker_in_a_job(self, then):
        """Signal a worker, and try again until it was caught with a job in hand."""
        query = "SELECT worker FROM jobs_job WHERE state = 'running' AND kind = 'look'"
        while True:
            if running := self.site.rows(query):
                os.kill(pid := int(running[0][0].rpartition(":")[2]), signal.SIGSTOP)
                if self.site.rows(query) == running:
                    os.kill(pid, then)
                    return pid
                os.kill(pid, signal.SIGCONT)

    def resumes(self, since=None):
        """Data from after this moment are archived and looked at, and the site says that it is well."""
        began, now = since or time.monotonic(), datetime.now(UTC)
        query = f"""SELECT 1 FROM waveforms_unscanned WHERE NOT fresh AND "end" > '{now.isoformat()}'"""
        wait_until(lambda: self.site.rows(query) and self.health()["status"] == "ok", "work to resume")
        print(f"resumed after {time.monotonic() - began:.0f} s")
        # A machine that is overloaded is slower by as much.
        assert time.monotonic() - began < RESUMED_WITHIN_S * max(os.getloadavg()[0] / os.cpu_count(), 1)

    def has_every_sample_once(self):
        self.network.stopped.set()
        self.network.join()
        sent_s = sum(map(len, self.network.sent.values())) / 100
        query = 'SELECT extract(epoch FROM sum("end" - start)) FROM waveforms_segment'
        wait_until(lambda: self.site.rows(query)[0][0] >= sent_s, "the last records")
        for stream, sent in self.network.sent.items():
            content = b"".join(
                path.read_bytes() for path in sorted(self.site.data_dir.rglob(f"{stream}.D.*"))
            )
            (record,) = miniseed.unpack(content)
            assert (record.start, record.samples.tolist()) == (self.network.first, sent)
        assert self.site.rows("SELECT kind, error FROM jobs_job WHERE state = 'failed'") == []


@pytest.fixture
def live(production):
    production.environment["SEISLOCI_PRIVATE_NETWORKS"] = "127.0.0.0/8"
    with Ring() as ring:
        live = Live(production, ring)
        live.server = production.serve("--no-examples", "--workers", "1")
        feed = {
            "name": "Ring",
            "kind": "seedlink",
            "address": ring.address,
            "streams": "XX.S0 XX.S1 XX.S2 XX.S3",
        }
        assert production.post("/api/v1/feeds/", json=feed).status_code == 201
        live.network.start()
        wait_until(
            lambda: production.count("jobs_job WHERE kind = 'look' AND state = 'done'") > 2, "the first looks"
        )
        yield live
        live.network.stopped.set()


def restart_and_kill_redis_and_postgresql(live, postgres, redis):
    for server, part, signals in (
        (redis, "broker", (signal.SIGTERM, signal.SIGKILL)),
        (postgres, "database", (signal.SIGINT, signal.SIGQUIT)),
    ):
        for number in signals:
            worker = live.worker_in_a_job(signal.SIGSTOP)
            server.process.send_signal(number)
            server.process.wait()
            os.kill(worker, signal.SIGCONT)
            assert live.health().items() >= {"status": "failing", part: "down"}.items()
            time.sleep(2)
            server.start()
            live.resumes()


def kill_a_worker_and_the_listener_and_cut_the_link(live):
    live.worker_in_a_job(signal.SIGKILL)
    live.resumes()
    os.kill(live.process("listen"), signal.SIGKILL)
    live.resumes()
    live.ring.cut()
    wait_until(
        lambda: live.health().items() >= {"status": "degraded", "feeds": {"failing": 1}}.items(), "the truth"
    )
    live.resumes()


def freeze_a_worker_and_the_listener(live):
    frozen = [live.worker_in_a_job(signal.SIGSTOP), live.process("listen")]
    os.kill(frozen[1], signal.SIGSTOP)
    began = time.monotonic()
    try:
        wait_until(lambda: live.health()["status"] != "ok", "the truth")
        live.resumes(began)
        wait_until(lambda: not any(Path(f"/proc/{pid}").exists() for pid in frozen), "their replacement")
        frozen = []
    finally:
        for pid in frozen:
            os.kill(pid, signal.SIGKILL)


@pytest.mark.timeout(1200)
def test_work_resumes_after_each_fault_and_every_sample_is_stored_once(live, postgres, redis):
    restart_and_kill_redis_and_postgresql(live, postgres, redis)
    kill_a_worker_and_the_listener_and_cut_the_link(live)
    freeze_a_worker_and_the_listener(live)
    live.has_every_sample_once()
