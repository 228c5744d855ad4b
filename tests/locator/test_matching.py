from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from locator.matching import Known, match, same_origin
from locator.model import Event, Origin, Pick

TIME = datetime(2020, 1, 1, tzinfo=UTC)
ORIGIN = Origin(time=TIME, latitude=0, longitude=179.9, depth_km=10, author="AAA")
KNOWN = Known(key=7, time=TIME, origins=[ORIGIN], reported=True, prime_authors=frozenset({"AAA"}))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 7),
        ({"author": "BBB", "longitude": -179.9}, 7),
        ({"author": "BBB", "longitude": -178}, None),
        ({"author": "BBB", "time": TIME + timedelta(seconds=11)}, None),
        ({"time": TIME + timedelta(seconds=5)}, None),  # one agency's two events
    ],
)
def test_origins_decide_where_there_are_no_picks(changes, expected):
    assert match([Event(id="a", origins=(replace(ORIGIN, **changes),))], [KNOWN]) == [expected]


def test_shared_picks_join_a_report_and_no_event_takes_two():
    known = Known(key=1, time=TIME, picks=[(code, "P", TIME) for code in "AB"])
    report = Event(id="", picks=tuple(Pick(station=code, phase="P", time=TIME) for code in "ab"))
    assert match([report, report], [known]) == [1, None]


def test_an_origin_that_comes_back_under_its_agency_s_name_is_known():
    ours = replace(ORIGIN, author="anna", agency="BNS")
    assert same_origin(ours, replace(ORIGIN, author="BNS"))
    assert not same_origin(ours, replace(ORIGIN, author="GFZ"))
