from datetime import UTC, datetime

import pytest

from locator.errors import InputError
from locator.formats.typed import read_typed

CLEAN = [
    ("COL", "P", datetime(1964, 3, 28, 3, 37, 15, 600000, tzinfo=UTC)),
    ("TUC", "iP", datetime(1964, 3, 28, 3, 43, 26, tzinfo=UTC)),
]


@pytest.mark.parametrize(
    "text",
    [
        "COL P 1964-03-28 03:37:15.6\nTUC iP 03:43:26",
        "\ufeff# from the telephone\r\n\r\n  col  P  1964-03-28T03:37:15.6Z\r\ntuc\tiP\t3:43:26\r\n",
        "COL,P,1964-03-28 03:37:15.6\nTUC,iP,1964-03-28 03:43:26\n",
        "COL;P;28.03.1964 03:37:15,6\nTUC;iP;03:43:26",
        "COL\u00a0P\u00a028 March 1964 03:37:15.6\rTUC iP 03:43:26",
        "Time\tSta\tPhase\n1964-03-28 03:37:15.6\tCOL\tP\n1964-03-28 03:43:26\tTUC\tiP",
    ],
)
def test_readings_are_understood_as_people_write_them(text):
    assert [(pick.station, pick.phase, pick.time) for pick in read_typed(text).picks] == CLEAN


def test_a_time_after_midnight_is_on_the_next_day():
    picks = read_typed("A P 1999-12-31 23:59:50\nB P 00:00:12\nC P 23:59:58").picks

    assert [(pick.time - picks[0].time).total_seconds() for pick in picks] == [0, 22, 8]


@pytest.mark.parametrize(
    "line", ["CN.YKA P 2012-08-14 03:07:51 0 7,2", "CN.YKA,P,2012-08-14 03:07:51.0,0,7.2"]
)
def test_a_network_and_a_direction_may_be_given(line):
    (pick,) = read_typed(line).picks

    assert (pick.network, pick.station, pick.backazimuth, pick.slowness_s_deg) == ("CN", "YKA", 0, 7.2)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (" \n", None, "there are none"),
        ("A P 03:00:00", 1, "needs its date"),
        ("A P 2020-01-01 03:00:00\n\nB 2020-01-01 03:00:05", 3, "the station, the phase and the time"),
        ("A P 2020-01-01 03:00:00\nB P 03:61:00", 2, "03:61:00"),
        ("A P 2020-01-01 03:00:00 400", 1, "between 0 and 360"),
        ("A P 2020-01-01 03:00:00 nan", 1, "between 0 and 360"),
        ("A P 03/04/2020 03:00:00", 1, "03/04/2020"),
        ("event,station,phase,time\n1,A,P,2020-01-01T00:00:00\n2,A,P,2020-01-02T00:00:00", None, "one event"),
    ],
)
def test_a_bad_reading_is_refused_with_its_line(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_typed(text)

    assert caught.value.line == line
