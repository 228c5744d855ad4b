import io

import numpy as np
import obspy
import pytest
from obspy import UTCDateTime
from obspy.clients.fdsn import Client
from obspy.clients.fdsn.header import FDSNNoDataException, FDSNUnauthorizedException

from monitor.accounts.roles import Role
from monitor.accounts.services import create_token, create_user
from monitor.fdsn import dataselect as service
from monitor.waveforms import archive

QUERY = "/fdsnws/dataselect/1/query"
START = UTCDateTime("2019-12-31T23:00:00")
DAY = "start=2019-12-31&end=2020-01-02"


def ramp(stream, seconds, first=0):
    """A synthetic 1 Hz trace in which each sample is its own number of seconds after START."""
    codes = dict(zip(("network", "station", "location", "channel"), stream.split("."), strict=True))
    return obspy.Trace(
        np.arange(first, first + seconds, dtype=np.int32), {**codes, "starttime": START + first}
    )


@pytest.fixture
def waveforms(db, site_dir):
    traces = [
        ramp("GR.FUR..LHZ", 30_000),
        ramp("GR.FUR.00.LHZ", 100),
        ramp("GR.FUR.00.LHZ", 300, 200),
        ramp(".EAST..LHN", 100),
    ]
    archive.store(traces, scan=False)


def stretches(response):
    assert (response.status_code, response["Content-Type"]) == (200, "application/vnd.fdsn.mseed")
    return [
        (trace.id, trace.data[0], trace.data[-1], len(trace))
        for trace in obspy.read(io.BytesIO(response.getvalue()))
    ]


@pytest.mark.filterwarnings("error::UserWarning")
def test_obspy_reads_waveforms_across_midnight_and_in_bulk(fdsn, waveforms):
    (trace,) = fdsn.get_waveforms("GR", "FUR", "", "LH?", START + 3590, START + 3610)
    assert (trace.stats.starttime, list(trace.data)) == (START + 3590, list(range(3590, 3611)))
    bulk = [("GR", "FUR", "00", "LHZ", START, START + 9), ("XX", "E*", "*", "*", START, START + 4)]
    assert [(trace.id, len(trace)) for trace in fdsn.get_waveforms_bulk(bulk).sort()] == [
        ("GR.FUR.00.LHZ", 10),
        ("XX.EAST..LHN", 5),
    ]
    with pytest.raises(FDSNNoDataException):
        fdsn.get_waveforms("GR", "FUR", "00", "LHZ", START + 120, START + 180)


def test_a_private_site_answers_401_and_takes_a_token_as_the_password(fdsn, live_server, waveforms, settings):
    settings.PUBLIC_READ = False
    with pytest.raises(FDSNUnauthorizedException):
        fdsn.get_waveforms("GR", "FUR", "", "LHZ", START, START + 9)
    _, secret = create_token(create_user("vi", Role.VIEWER), "ObsPy")
    known = Client(live_server.url, user="vi", password=secret)
    assert len(known.get_waveforms("GR", "FUR", "", "LHZ", START, START + 9)[0]) == 10


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (f"net=GR&loc=--&{DAY}", [("GR.FUR..LHZ", 0, 29_999, 30_000)]),
        (
            "net=GR&loc=--&start=0001-01-01&end=9999-12-31T23:59:59.999999",
            [("GR.FUR..LHZ", 0, 29_999, 30_000)],
        ),
        ("cha=LHN&start=2019-12-31T23:00:01.4&end=2019-12-31T23:00:04.6", [("XX.EAST..LHN", 2, 4, 3)]),
        (f"loc=00&{DAY}", [("GR.FUR.00.LHZ", 0, 99, 100), ("GR.FUR.00.LHZ", 200, 499, 300)]),
        (f"loc=00&longestonly=true&quality=B&{DAY}", [("GR.FUR.00.LHZ", 200, 499, 300)]),
        (f"loc=00&minimumlength=150&{DAY}", [("GR.FUR.00.LHZ", 200, 499, 300)]),
    ],
)
def test_exactly_the_samples_asked_for_come_once(client, waveforms, query, expected):
    assert stretches(client.get(f"{QUERY}?{query}")) == expected


def test_overlapping_lines_of_a_post_send_no_sample_twice(client, waveforms):
    body = """GR FUR -- LHZ 2019-12-31T23:00:00 2019-12-31T23:00:20
              GR F?R -- L* 2019-12-31T23:00:10 2019-12-31T23:00:30"""
    assert stretches(client.post(QUERY, body, content_type="text/plain")) == [("GR.FUR..LHZ", 0, 30, 31)]


def test_the_statuses_for_no_times_no_data_too_much_and_no_login(client, waveforms, monkeypatch):
    monkeypatch.setattr(service, "MAX_SAMPLES", 1000)
    between_samples = "start=2019-12-31T23:00:01.2&end=2019-12-31T23:00:01.8"
    addresses = ["?net=GR", f"?sta=NONE&{DAY}", f"?{between_samples}&nodata=404", f"?{DAY}", f"auth?{DAY}"]
    assert [client.get(QUERY + address).status_code for address in addresses] == [400, 204, 404, 413, 401]
