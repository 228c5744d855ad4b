"""Faults that users of other seismic software have reported in its readers."""

import io

import obspy
import pytest

from locator.formats import event_chunks, parse_time, read_events, read_stations
from locator.model import Event, Origin, Pick
from tests.locator.formats import samples
from tests.locator.formats.samples import utc

PICK_FORMATS = ["quakeml", "isf", "nordic", "arrivals"]
ORIGIN_FORMATS = ["quakeml", "isf", "nordic", "csv", "text"]


def written(events, file_format):
    return "".join(event_chunks(events, file_format))


def again(event, file_format):
    return read_events(written([event], file_format).encode())[0]


def origin(**fields):
    return Origin(**{"time": utc(2020, 5, 17, 12), "latitude": 46.0, "longitude": 8.0} | fields)


@pytest.mark.parametrize("text", [samples.ISF, samples.NORDIC], ids=["isf", "nordic"])
def test_a_pick_after_midnight_is_on_the_next_day_even_in_the_next_year(text):
    (event,) = read_events(text.encode())
    assert event.origin.time == utc(2019, 12, 31, 23, 59, 50)
    assert event.picks[0].time == utc(2020, 1, 1, 0, 0, 12)
    assert event.picks[1].time.date() == event.picks[0].time.date()


def test_a_pick_just_before_an_origin_after_midnight_stays_on_its_day():
    text = samples.ISF.replace("2019/12/31 23:59:50", "2020/01/01 00:00:01").replace(
        "00:00:12.0", "23:59:59.0"
    )
    assert read_events(text.encode())[0].picks[0].time == utc(2019, 12, 31, 23, 59, 59)


def test_second_60_is_the_next_minute():
    midnight = utc(2020, 1, 1)
    assert parse_time("2019-12-31T23:59:60.0") == parse_time("2019-12-31T24:00:00") == midnight
    assert read_events(samples.NORDIC.encode())[0].picks[3].time == midnight
    assert read_events(samples.NORDIC.replace("2359 50.0", "2359 60.0").encode())[0].origin.time == midnight
    (event,) = read_events(
        samples.ISF.replace("23:59:50.00", "23:59:60.00").replace("00:00:12.0", "00:00:60.0").encode()
    )
    assert (event.origin.time, event.picks[0].time) == (midnight, utc(2020, 1, 1, 0, 1))


@pytest.mark.parametrize("file_format", ["isf", "nordic"])
def test_a_time_that_rounds_up_is_not_written_as_second_60(file_format):
    event = Event(id="1", origins=(origin(time=utc(2019, 12, 31, 23, 59, 59, 999900)),))
    assert "60.0" not in written([event], file_format)
    assert again(event, file_format).origin.time == utc(2020, 1, 1)


def test_ten_kilometres_are_metres_in_quakeml_and_kilometres_elsewhere():
    text = "#EventID|Time|Latitude|Longitude|Depth/km\n1|2020-05-17T12:00:00|46|8|10.0\n"
    for source in (samples.QUAKEML, samples.ISF, text):
        assert read_events(source.encode())[0].origin.depth_km == 10
    events = [Event(id="1", origins=(origin(depth_km=10.0),))]
    assert "<depth><value>10000.0</value>" in written(events, "quakeml")
    assert written(events, "isf").splitlines()[6][71:76] == " 10.0"
    assert written(events, "text").splitlines()[1].split("|")[4] == "10.0"


@pytest.mark.parametrize("file_format", ORIGIN_FORMATS)
def test_a_depth_above_sea_level_and_a_latitude_of_zero_are_kept(file_format):
    back = again(
        Event(id="1", origins=(origin(depth_km=-1.2, latitude=0.0, longitude=0.0),)), file_format
    ).origin
    assert (back.depth_km, back.latitude, back.longitude) == (-1.2, 0, 0)


def test_two_events_that_share_ids_keep_their_own_picks_in_and_out():
    events = read_events(samples.QUAKEML.encode())
    assert [event.picks[0].station for event in events] == ["ONE", "TWO"]
    text = written(events + events, "quakeml")
    identifiers = [part.split('"')[0] for part in text.split('publicID="')[1:]]
    assert len(identifiers) == len(set(identifiers))
    assert read_events(text.encode()) == events + events


def test_an_unlisted_event_type_is_kept_and_goes_out_as_a_listed_one():
    event = read_events(samples.QUAKEML.encode())[0]
    assert event.type == again(event, "quakeml").type == "frost quake"
    (theirs,) = obspy.read_events(io.BytesIO(written([event], "quakeml").encode()))
    assert (theirs.event_type, theirs.comments[0].text) == ("other event", "Event type: frost quake")


@pytest.mark.parametrize("file_format", PICK_FORMATS)
def test_an_event_without_origin_keeps_picks_without_phase_or_time(file_format):
    picks = (
        Pick(station="ONE", time=utc(2020, 5, 17, 12)),
        Pick(station="TWO", phase="AML", amplitude_nm=5.0),
    )
    back = again(Event(id="1", picks=picks), file_format)
    assert (back.origin, back.magnitude) == (None, None)
    assert [(pick.station, pick.phase, pick.time) for pick in back.picks] == [
        ("ONE", "", utc(2020, 5, 17, 12)),
        ("TWO", "AML", None),
    ]


def test_an_event_without_a_preferred_origin_shows_its_first():
    event = read_events(samples.QUAKEML.encode())[0]
    assert (event.preferred_origin_index, event.origin.latitude) == (None, 46)


@pytest.mark.parametrize("file_format", PICK_FORMATS)
def test_codes_and_phase_names_stay_the_text_that_they_were(file_format):
    pairs = [("NA", "pP"), ("NAN", "PP"), ("1E3", "P*"), ("0012", "pg"), ("NULL", "iP")]
    picks = tuple(Pick(station=code, phase=phase, time=utc(2020, 5, 17, 12)) for code, phase in pairs)
    assert [
        (pick.station, pick.phase) for pick in again(Event(id="1", picks=picks), file_format).picks
    ] == pairs


def test_station_codes_that_look_like_numbers_or_blanks_stay_text_and_longitude_200_is_west():
    stations = read_stations(
        b'station,latitude,longitude\nNA,0,200\nNAN,0,0\n1E3,0,0\n0012,0,0\n="007",0,0\n'
    )
    assert [station.code for station in stations] == ["NA", "NAN", "1E3", "0012", "007"]
    assert stations[0].longitude == -160


@pytest.mark.parametrize("file_format", ["quakeml", "isf", "arrivals"])
def test_a_direction_and_a_slowness_of_zero_are_values(file_format):
    pick = Pick(station="ONE", phase="P", time=utc(2020, 5, 17, 12), backazimuth=0.0, slowness_s_deg=0.0)
    (back,) = again(Event(id="1", picks=(pick,)), file_format).picks
    assert (back.backazimuth, back.slowness_s_deg) == (0, 0)


def test_css_nulls_are_blanks_but_only_where_they_cannot_be_values():
    event, loose = read_events(
        (samples.CSS["arrival"] + samples.CSS["assoc"] + samples.CSS["origin"]).encode()
    )
    readings = [
        (pick.backazimuth, pick.slowness_s_deg, pick.amplitude_nm) for pick in event.picks + loose.picks
    ]
    assert readings == [(0, 0, 12.5), (None, None, None), (None, None, None)]
    assert [(each.latitude, each.depth_km) for each in event.origins] == [(46, -1), (0, None)]
    assert [arrival.residual_s for arrival in event.origins[0].arrivals] == [-1, None]


@pytest.mark.parametrize("year", [1964, 1889])
@pytest.mark.parametrize("file_format", PICK_FORMATS)
def test_dates_before_1970_and_1900(file_format, year):
    time = utc(year, 4, 17, 17, 21, 5, 250000)
    event = Event(id="1", origins=(origin(time=time),), picks=(Pick(station="POT", phase="P", time=time),))
    assert again(event, file_format).picks[0].time == time


def test_wood_anderson_millimetres_and_nanometres_give_the_same_amplitude():
    (event,) = read_events(b"station,phase,time,amplitude_mm\nONE,IAML,2020-05-17T12:00:00,1\n")
    quakeml = samples.QUAKEML.replace("1.25e-8", "1").replace(
        "<unit>m</unit><type>AML", "<unit>mm</unit><type>ML"
    )
    for pick in (event.picks[0], read_events(quakeml.encode())[0].picks[0]):
        assert (pick.amplitude_nm, pick.amplitude_scale) == (pytest.approx(480.8, abs=0.1), "ML")
