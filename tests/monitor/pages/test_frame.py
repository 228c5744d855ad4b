from datetime import UTC, datetime

import pytest
from django.template.loader import render_to_string

from monitor.pages.templatetags.pages import latitude, longitude, number, utc


def test_times_are_rounded_not_cut():
    time = datetime(1899, 12, 31, 23, 59, 59, 960000, tzinfo=UTC)

    assert [utc(time, decimals) for decimals in (0, 1, 2)] == [
        "1900-01-01 00:00:00",
        "1900-01-01 00:00:00.0",
        "1899-12-31 23:59:59.96",
    ]


def test_zero_is_a_value_and_none_a_dash():
    assert [number(0), number(-0.04), number(-1.25, 2), number(None)] == ["0.0", "0.0", "−1.25", "–"]
    assert [latitude(0), longitude(-147.07), latitude(None)] == ["0.00°N", "147.07°W", "–"]


@pytest.mark.django_db
def test_the_bar_marks_where_the_reader_is(client):
    assert 'aria-current="page">Review<' in client.get("/review/").text
    assert 'aria-current="page">Events<' not in client.get("/review/").text


@pytest.mark.django_db
def test_error_pages_say_what_to_do(client):
    missing, misaddressed = client.get("/events/999/"), client.get("/", headers={"Host": "bad host"})

    assert (missing.status_code, misaddressed.status_code) == (404, 400)
    assert "Go to the events" in missing.text
    assert "tell your admin" in render_to_string("500.html")
