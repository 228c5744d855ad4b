import csv
import io
from dataclasses import replace
from datetime import timedelta

import pytest

from locator.formats import EVENT_FORMATS, read_events
from monitor.events.models import Event
from monitor.events.services.ingest import store_events
from monitor.profiles.services import update_site
from tests.locator.formats import samples

(REPORTED,) = read_events(samples.ISF.encode())


def store(name, days, **options):
    shift = timedelta(days=days)
    event = replace(
        REPORTED,
        id=name,
        origins=tuple(replace(origin, time=origin.time + shift) for origin in REPORTED.origins),
        picks=tuple(replace(pick, time=pick.time and pick.time + shift) for pick in REPORTED.picks),
    )
    return store_events([event], source=f"file {days}", locate=False, **options).added[0]


@pytest.fixture
def ids(db):
    return [store("a", 0), store("b", 10), store("a", 20, synthetic=True)]


def content(response):
    assert response.status_code == 200 and response.streaming
    return b"".join(response.streaming_content)


@pytest.mark.parametrize("file_format", EVENT_FORMATS)
def test_page_and_api_export_the_filtered_view_in_every_format(client, ids, file_format):
    query = "?start=2020-01-05&end=2020-01-15&page=7"
    response = client.get(f"/export/{file_format}/{query}")
    body = content(response)
    assert response["Content-Disposition"].endswith(f'.{EVENT_FORMATS[file_format].extension}"')
    assert (
        content(client.get(f"/api/v1/exports/events/{file_format}/{query}", HTTP_ACCEPT="text/csv")) == body
    )
    if file_format in ("geojson", "kml"):
        assert b"2020-01-10T23:59:50" in body and b"2019-12-31" not in body
    else:
        assert [event.id for event in read_events(body)] == ["1" if file_format == "hypodd" else "b"]


def test_what_was_imported_is_exported_whole(client, ids):
    (event,) = read_events(content(client.get(f"/export/isf/?event={ids[0]}")))
    assert replace(event, magnitudes=(), preferred_magnitude_index=None) == replace(
        REPORTED, id="a", magnitudes=(), preferred_magnitude_index=None
    )
    assert (set(event.magnitudes), event.magnitude) == (set(REPORTED.magnitudes), REPORTED.magnitude)


def test_events_that_share_a_name_stay_apart_and_labels_travel(client, ids):
    Event.objects.filter(pk=ids[1]).update(review_status="rejected", description="=1+1")
    rows = csv.DictReader(io.StringIO(content(client.get("/export/csv/?ordering=time")).decode()))
    assert [(row["event"], row["event_type"], row["description"]) for row in rows] == [
        ("a", "earthquake", "Somewhere"),
        ("b", "not existing", "'=1+1"),
        (f"seisloci-{ids[2]}", "earthquake", "Somewhere (synthetic)"),
    ]


def test_an_export_takes_a_fixed_number_of_queries(client, ids, django_assert_max_num_queries):
    with django_assert_max_num_queries(9):
        content(client.get("/export/quakeml/"))


@pytest.mark.parametrize(
    "address", ["/export/csv/?start=soon", "/api/v1/exports/events/word/", "/bulletin/?event=x"]
)
def test_a_bad_filter_or_format_is_refused_and_not_ignored(client, db, address):
    assert client.get(address).status_code == 400


def test_the_bulletin_lists_events_in_time_with_their_arrivals(client, ids):
    page = client.get("/bulletin/?end=2020-01-15")
    assert [entry.row.pk for entry in page.context["entries"]] == ids[:2]
    assert page.context["entries"][0].readings[0][:6] == ["ONE", "1.20", "10", "Pn", "00:00:12.00", "0.40"]
    assert "mb 4.1" in page.text
    assert "ONE" not in client.get("/bulletin/?arrivals=no").text


def test_the_site_s_agency_is_in_every_export(client, ids):
    update_site(None, agency="BNS")
    for file_format in EVENT_FORMATS.keys() - {"hypodd"}:
        assert b"BNS" in content(client.get(f"/export/{file_format}/")), file_format
    assert b"Seismic bulletin of BNS" in client.get("/bulletin/").content
    text = content(client.get("/fdsnws/event/1/query?format=text&contributor=bns"))
    assert [event.agency for event in read_events(text)] == ["BNS"] * 3
