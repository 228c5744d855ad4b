import io

import obspy
import pytest
from obspy import UTCDateTime
from obspy.io.stationxml.core import validate_stationxml

from monitor.fdsn import station as service

QUERY = "/fdsnws/station/1/query"


def labels(response, columns=2):
    assert response.status_code in (200, 204), response.content
    lines = response.getvalue().decode().splitlines()[1:]
    return " ".join(".".join(line.split("|")[:columns]) for line in lines)


@pytest.mark.filterwarnings("error::UserWarning")
def test_obspy_reads_stations_with_responses_by_get_and_by_post(fdsn, stations):
    time = UTCDateTime(2010, 1, 1)
    inventory = fdsn.get_stations(network="BW", location="", channel="EH?", starttime=time, level="response")
    assert inventory.get_contents()["channels"] == ["BW.RJOB..EHE", "BW.RJOB..EHN", "BW.RJOB..EHZ"]
    assert inventory.get_response("BW.RJOB..EHZ", time) == obspy.read_inventory().get_response(
        "BW.RJOB..EHZ", time
    )
    bulk = [("GR", "FUR", "", "BHZ", time, time + 1), ("BW", "R*", "*", "*Z", time, time + 1)]
    assert fdsn.get_stations_bulk(bulk, level="channel").get_contents()["channels"] == [
        "BW.RJOB..EHZ",
        "GR.FUR..BHZ",
    ]
    for level, count in (("network", 3), ("station", 7), ("channel", 30)):
        assert len(fdsn.get_stations(level=level, format="text").get_contents()[level + "s"]) == count


@pytest.mark.parametrize("level", ["network", "station", "channel", "response"])
def test_each_level_is_valid_and_holds_no_more_than_asked(client, stations, level):
    content = client.get(QUERY, {"level": level}).content
    assert validate_stationxml(io.BytesIO(content)) == (True, ())
    present = [tag in content for tag in (b"<Network ", b"<Station ", b"<Channel ", b"<Stage ")]
    assert present == [
        index <= ["network", "station", "channel", "response"].index(level) for index in range(4)
    ]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("net=GR", "GR.FUR GR.WET"),
        ("net=gr,XX&sta=?E*", "XX.WEST GR.WET"),
        ("net=*,-BW,-XX&sta=-WET", "GR.FUR"),
        ("sta=FU", ""),
        ("sta=F.R*", ""),
        ("cha=VHZ&loc=--", "GR.FUR"),
        ("net=GR&loc=00", ""),
        ("net=XX&cha=*&loc=*", "XX.EAST XX.WEST"),
        ("minlon=170&maxlon=-170", "XX.EAST XX.WEST"),
        ("lat=-18&lon=179.9&maxradius=1", "XX.EAST"),
        ("sta=RJOB&start=2003-01-01&end=2003-01-02", "BW.RJOB"),
        ("endbefore=2007-01-01", "BW.RJOB"),
        ("startafter=2007-06-01", "BW.RJOB"),
        ("startbefore=1990-01-01&endafter=2100-01-01", "XX.EAST XX.WEST"),
        ("sta=FUR&updatedafter=2001-01-01", "GR.FUR"),
        ("updatedafter=2999-01-01", ""),
    ],
)
def test_selection(client, stations, query, expected):
    assert sorted(labels(client.get(f"{QUERY}?format=text&{query}")).split()) == sorted(expected.split())


def post(client, body):
    return client.post(QUERY, body, content_type="application/x-www-form-urlencoded")


def test_a_post_joins_its_lines_without_doubles(client, stations):
    body = "level = channel\r\nformat=text\r\n\r\nGR FUR -- BHZ * *\r\nGR * * BHZ 2010-01-01 2010-01-02"
    assert labels(post(client, body), 4) == "GR.FUR..BHZ GR.WET..BHZ"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("", "no line"),
        ("level=channel\nGR FUR BHZ * *", "line 2"),
        ("network=GR\nGR FUR -- BHZ * *", "not a parameter"),
        ("GR F\0R -- BHZ * *", "not a station code"),
        ("format=text\nlevel=response\nGR FUR -- BHZ * *", "no level response"),
    ],
)
def test_a_bad_post_is_400(client, db, body, cause):
    response = post(client, body)
    assert response.status_code == 400 and cause in response.text


def test_too_many_responses_are_413(client, stations, monkeypatch):
    monkeypatch.setitem(service.MAX_ROWS, "response", 5)
    assert client.get(QUERY, {"level": "response"}).status_code == 413
