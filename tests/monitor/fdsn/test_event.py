import io

import pytest
from obspy import UTCDateTime
from obspy.clients.fdsn import Client
from obspy.clients.fdsn.header import FDSNNoDataException, FDSNUnauthorizedException
from obspy.io.quakeml.core import _validate as is_valid_quakeml

from monitor.accounts.roles import Role
from monitor.accounts.services import create_token, create_user
from monitor.events.models import Event
from monitor.fdsn import event as service
from tests.catalogue import TIME

QUERY = "/fdsnws/event/1/query?"


def rows(client, query):
    response = client.get(f"{QUERY}format=text&{query}")
    assert response.status_code in (200, 204), response.content
    return [line.split("|") for line in response.getvalue().decode().splitlines()[1:]]


def names(client, query=""):
    return [row[0] for row in rows(client, query)]


@pytest.mark.filterwarnings("error::UserWarning")
def test_obspy_discovers_the_service_and_reads_events_with_arrivals(fdsn, events):
    assert fdsn.get_webservice_version("event") == [1, 2, 0]
    assert fdsn.services["available_event_catalogs"] == {"seisloci"}
    (event,) = fdsn.get_events(starttime=UTCDateTime(TIME), maxmagnitude=3.5, includearrivals=True)
    (origin,) = event.origins
    assert (origin, origin.depth, event.event_type) == (event.preferred_origin(), 10000, "other event")
    assert origin.arrivals[0].pick_id.get_referred_object().waveform_id.station_code == "FUR"
    assert [each.mag for each in event.magnitudes] == [event.preferred_magnitude().mag] == [3]
    (again,) = fdsn.get_events(
        eventid=str(event.resource_id), includeallorigins=True, includeallmagnitudes=True
    )
    assert (len(again.origins), len(again.magnitudes), again.picks) == (2, 2, [])
    with pytest.raises(FDSNNoDataException):
        fdsn.get_events(minmagnitude=9)


def test_a_private_site_is_discovered_answers_401_and_takes_a_token(
    live_server, transactional_db, events, settings, monkeypatch
):
    monkeypatch.setenv("no_proxy", "*")
    settings.PUBLIC_READ = False
    Client._Client__service_discovery_cache.clear()
    fdsn = Client(live_server.url)
    with pytest.raises(FDSNUnauthorizedException):
        fdsn.get_events()
    _, secret = create_token(create_user("vi", Role.VIEWER), "ObsPy")
    assert len(Client(live_server.url, user="vi", password=secret).get_events()) == 4


def test_the_answer_is_valid_quakeml(client, events):
    response = client.get(QUERY + "includearrivals=TRUE&includeallorigins=true&includeallmagnitudes=true")
    assert response["Content-Type"] == "application/xml"
    assert is_valid_quakeml(io.BytesIO(response.getvalue()), verbose=True)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("minlon=170&maxlon=-170", "fiji tonga"),
        ("lat=-18&lon=179.9&maxradius=1", "fiji tonga"),
        ("lat=-18&lon=179.5&minradius=0.5&maxradius=2", "tonga"),
        ("maxradius=1", "null"),
        ("minlat=0&maxlat=0", "null"),
        ("minmag=5&maxmag=5", "tonga"),
        ("minmag=6&magtype=MS", "fiji tonga"),
        ("minmag=6&magtype=all", "fiji tonga"),
        ("maxdepth=0", "null"),
        ("mindepth=100&maxdepth=100", "tonga"),
        ("start=2020-05-17&end=2020-05-17T12:00:00", "alps"),
        ("eventtype=other event,unknown", "alps null"),
        ("eventid=unlocated", "unlocated"),
        ("eventid=seisloci-99999999999999999999", ""),
        ("catalog=ISC", ""),
        ("contributor=bbb&minmag=6", "fiji"),
        ("updatedafter=2999-01-01", ""),
    ],
)
def test_selection(client, events, query, expected):
    assert sorted(names(client, query)) == expected.split()


def test_text_gives_depth_in_kilometres_and_a_rejected_event_as_not_existing(client, events):
    Event.objects.filter(public_id="fiji").update(review_status="rejected")
    (row,) = rows(client, "eventtype=not existing")
    assert (row[:6], row[-1]) == (
        ["fiji", "2020-05-17T13:00:00.000", "-18.0", "179.5", "600.0", "AAA"],
        "not existing",
    )
    assert names(client, "eventtype=earthquake") == ["tonga"]


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("time", "null tonga fiji alps"),
        ("time-asc", "alps fiji tonga null"),
        ("magnitude", "fiji tonga null alps"),
        ("magnitude-asc", "alps null tonga fiji"),
    ],
)
def test_paging_starts_at_1_and_is_stable_when_times_tie(client, events, order, expected):
    pages = [names(client, f"orderby={order}&limit=1&offset={offset}") for offset in range(1, 6)]
    assert pages == [[name] for name in expected.split()] + [[]]


def test_too_much_is_413_and_never_cut_in_silence(client, events, monkeypatch):
    monkeypatch.setattr(service, "MAX_EVENTS", 3)
    monkeypatch.setattr(service, "MAX_PICKS", 2)
    statuses = [
        client.get(QUERY + query).status_code
        for query in ("", "limit=9", "limit=3", "offset=2", "limit=3&includearrivals=true")
    ]
    assert statuses == [413, 413, 200, 200, 413]


def test_no_data_is_204_or_404(client, db):
    assert (client.get(QUERY).status_code, client.get(QUERY).content) == (204, b"")
    assert client.get(QUERY + "nodata=404").text.startswith("Error 404: Not Found")


@pytest.mark.parametrize(
    "query",
    [
        *("colour=red", "offset=0", "limit=1.5", "minmag=big", "minmag=nan", "minlat=91", "start=yesterday"),
        *("start=2020-13-01", "start=2021-01-01&end=2020-01-01", "minmag=1&minmagnitude=2", "format=word"),
        *("nodata=500", "includearrivals=maybe", "eventtype=tremor", "eventid=", "limit=" + "9" * 400),
    ],
    ids=lambda query: query[:40],
)
def test_a_bad_or_unknown_parameter_is_400_in_the_specified_form(client, db, query):
    response = client.get(QUERY + query)
    assert (response.status_code, response["Content-Type"]) == (400, "text/plain; charset=utf-8")
    title, cause, usage, request, submitted, version = response.text.strip().split("\n\n")
    assert (title, version) == ("Error 400: Bad Request", "Service version:\n1.2.0")
    assert usage == "Usage details are available from http://testserver/fdsnws/event/1/"
    assert cause and request.startswith("Request:\nhttp://testserver" + QUERY)
    assert submitted.startswith("Request Submitted:\n20")


def test_the_usage_page_lists_the_parameters(client, db):
    assert "includearrivals" in client.get("/fdsnws/event/1/").text
