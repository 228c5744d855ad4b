"""What is written is valid, is read by ObsPy, and comes back with all that the format can hold."""

import csv
import io
import json
from dataclasses import replace

import obspy
import pytest
from lxml import etree
from obspy.io.quakeml.core import _validate as is_valid_quakeml
from obspy.io.stationxml.core import validate_stationxml

from locator.errors import InputError
from locator.formats import (
    EVENT_FORMATS,
    STATION_FORMATS,
    event_chunks,
    read_events,
    read_stations,
    station_chunks,
    table_lines,
    write_events,
)
from locator.model import Arrival, Ellipse, Event, Magnitude, Origin, Pick, Station, StationMagnitude
from tests.locator.formats import samples
from tests.locator.formats.samples import utc

HOSTILE = '=HYPERLINK("x") <b>&|\nEvent 9'
ONSET = Pick(
    station="ONE",
    network="XX",
    location="00",
    channel="HHZ",
    phase="Pn",
    time=utc(2020, 1, 1, 0, 0, 12, 125000),
    uncertainty_s=0.25,
    backazimuth=190.5,
    backazimuth_uncertainty=4.0,
    slowness_s_deg=13.9,
    slowness_uncertainty_s_deg=1.5,
    polarity="negative",
    onset="impulsive",
    author="AAA",
    automatic=True,
    public_id="1",
)
PEAK = Pick(
    station="TWO",
    phase="IAML",
    time=utc(2020, 1, 1, 0, 0, 29),
    amplitude_nm=62.5,
    period_s=0.15,
    amplitude_scale="ML",
    public_id="2",
)
ORIGIN = Origin(
    time=utc(2019, 12, 31, 23, 59, 50, 120000),
    latitude=-46.1234,
    longitude=-179.5678,
    depth_km=10.5,
    depth_uncertainty_km=2.5,
    depth_confidence=0.9,
    time_uncertainty_s=0.45,
    ellipse=Ellipse(major_km=12.5, minor_km=6.25, azimuth=40.0),
    rms_s=0.312,
    gap=120.0,
    secondary_gap=200.0,
    station_count=2,
    author="AAA",
    agency="AAA",
    method="global search",
    model="ak135",
    public_id="11",
    arrivals=(
        Arrival(pick_index=0, phase="Pn", distance_deg=1.0, azimuth=10.0, residual_s=0.4, time_used=True),
    ),
)
OTHER = Origin(
    time=ORIGIN.time,
    latitude=-46.0,
    longitude=179.0,
    depth_km=33.0,
    depth_fixed=True,
    author="BBB",
    agency="BBB",
)
EVENT = Event(
    id="a quake/7",
    type="earthquake",
    description="Bounty Islands",
    comments=("Felt on board",),
    picks=(ONSET, PEAK),
    origins=(OTHER, ORIGIN),
    magnitudes=(
        Magnitude(type="mb", value=4.4, author="BBB", agency="BBB", origin_index=0),
        Magnitude(
            type="ML",
            value=4.1,
            uncertainty=0.2,
            station_count=1,
            author="AAA",
            agency="AAA",
            origin_index=1,
            station_magnitudes=(StationMagnitude(pick_index=1, value=4.1),),
        ),
    ),
    preferred_origin_index=1,
    preferred_magnitude_index=1,
)
STATIONS = [
    Station(code="0012", latitude=0.0, longitude=-179.5, elevation_m=-1500.0),
    *read_stations(samples.STATIONS.encode()),
]


def written(file_format, *events):
    return "".join(event_chunks(events or [EVENT], file_format)).encode()


def test_quakeml_is_valid_and_loses_nothing():
    awkward = Event(
        id="é #1", type="frost quake", description=HOSTILE, picks=(replace(ONSET, use_time=False),)
    )
    content = written("quakeml", EVENT, awkward, Event(id="empty"))
    assert is_valid_quakeml(io.BytesIO(content), verbose=True)
    assert read_events(content) == [EVENT, awkward, Event(id="empty")]


def test_isf_keeps_all_that_it_has_columns_for():
    (back,) = read_events(written("isf"))
    undefining = {"use_backazimuth": False, "use_slowness": False}  # the origin used only the time
    lost = dict.fromkeys(("uncertainty_s", "backazimuth_uncertainty", "slowness_uncertainty_s_deg"))
    assert back == replace(
        EVENT,
        picks=(replace(ONSET, network="", location="", channel="", author="", **lost, **undefining), PEAK),
        origins=(OTHER, replace(ORIGIN, secondary_gap=None, method="", model="")),
        magnitudes=EVENT.magnitudes[::-1],
        preferred_magnitude_index=0,
    )


def test_nordic_keeps_all_that_it_has_columns_for():
    (back,) = read_events(written("nordic"))
    assert (back.id, back.type, back.description, back.comments) == (
        EVENT.id,
        EVENT.type,
        EVENT.description,
        EVENT.comments,
    )
    lost = dict.fromkeys(("backazimuth_uncertainty", "slowness_uncertainty_s_deg"))
    assert back.picks[0].slowness_s_deg == pytest.approx(13.9, abs=0.01)
    assert replace(back.picks[0], slowness_s_deg=13.9) == replace(ONSET, public_id="", **lost)
    assert back.picks[1] == replace(PEAK, public_id="")
    plain = {
        "ellipse": None,
        "arrivals": (),
        "secondary_gap": None,
        "method": "",
        "model": "",
        "public_id": "",
    }
    assert [replace(each, **plain) for each in back.origins] == [replace(ORIGIN, **plain), OTHER]
    ellipse = back.origin.ellipse
    assert (ellipse.major_km, ellipse.minor_km, ellipse.azimuth) == pytest.approx((12.5, 6.25, 40), abs=0.05)
    assert [(each.type, each.value, each.author) for each in back.magnitudes] == [
        ("ML", 4.1, "AAA"),
        ("mb", 4.4, "BBB"),
    ]


def test_the_tables_keep_picks_whole_and_the_preferred_origin():
    event = replace(EVENT, picks=(replace(ONSET, use_slowness=False, phase_fixed=True, author=HOSTILE), PEAK))
    assert read_events(written("arrivals", event)) == [Event(id=EVENT.id, picks=event.picks)]
    located, unlocated = read_events(written("csv", EVENT, Event(id="-1")))
    assert located.origin == replace(ORIGIN, public_id="", arrivals=())
    assert (located.magnitude.type, located.magnitude.value, located.type) == ("ML", 4.1, "earthquake")
    assert unlocated == Event(id="-1")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("file_format", ["quakeml", "isf", "nordic", "text"])
def test_obspy_reads_what_we_write(file_format, tmp_path):
    (tmp_path / "out").write_bytes(written(file_format))
    if file_format == "text" and "EVENTTXT" not in obspy.core.util.base.ENTRY_POINTS["event"]:
        pytest.skip("this ObsPy has no reader for FDSN event text")
    (event,) = obspy.read_events(tmp_path / "out")
    origin = event.preferred_origin() or event.origins[0]
    assert (origin.time, origin.latitude, origin.depth) == (obspy.UTCDateTime(ORIGIN.time), -46.1234, 10500)
    assert 4.1 in [magnitude.mag for magnitude in event.magnitudes]
    if file_format != "text":
        pick = event.picks[0]
        assert (pick.time, pick.phase_hint, pick.backazimuth) == (obspy.UTCDateTime(ONSET.time), "Pn", 190.5)
        assert event.amplitudes[0].generic_amplitude == pytest.approx(62.5e-9)


@pytest.mark.parametrize("file_format", ["stationxml", "csv", "text"])
def test_stations_come_back_as_they_went(file_format):
    assert set(read_stations("".join(station_chunks(STATIONS, file_format)).encode())) == set(STATIONS)


def test_stationxml_is_valid():
    assert validate_stationxml(io.BytesIO("".join(station_chunks(STATIONS, "stationxml")).encode())) == (
        True,
        (),
    )


def test_geojson_puts_longitude_first_and_holds_no_nan():
    event = replace(EVENT, origins=(OTHER, replace(ORIGIN, rms_s=float("nan"))))
    located, unlocated = json.loads(written("geojson", event, Event(id="2")), parse_constant=pytest.fail)[
        "features"
    ]
    assert located["geometry"]["coordinates"] == [-179.5678, -46.1234]
    assert (located["properties"]["magnitude"], unlocated["geometry"]) == (4.1, None)


def test_markup_stays_text_in_kml():
    station = Station(code="<i>A", latitude=1.0, longitude=2.0, name="<script>alert(1)</script>")
    for content in (
        written("kml", replace(EVENT, description=HOSTILE)),
        "".join(station_chunks([station], "kml")).encode(),
    ):
        root = etree.fromstring(content)
        assert "<" not in "".join(root.itertext())
    assert root.findtext(".//{*}coordinates") == "2.0,1.0"


def test_formulas_stay_text_in_csv_and_numbers_stay_numbers():
    cells = ["=1+1", "+1", "-x", "@a", "\t=1", -1.5, None, float("nan"), "plain"]
    _, row = csv.reader(table_lines(["a"], [cells]))
    assert row == ["'=1+1", "'+1", "'-x", "'@a", "'\t=1", "-1.5", "", "", "plain"]


@pytest.mark.parametrize("file_format", ["isf", "nordic", "text", "csv", "quakeml"])
def test_text_cannot_start_a_new_record(file_format):
    event = replace(EVENT, id=HOSTILE, description=HOSTILE + "\x07ü", comments=(HOSTILE,))
    (back,) = read_events(written(file_format, event))
    assert back.origin.latitude == ORIGIN.latitude


@pytest.mark.parametrize("file_format", ["isf", "nordic"])
def test_a_code_too_long_for_its_columns_is_noted_and_never_cut(file_format):
    (back,) = read_events(
        written(file_format, replace(EVENT, picks=(replace(ONSET, station="TOOLONG"), PEAK)))
    )
    assert [pick.station for pick in back.picks] == ["TWO"]
    assert "TOOLONG" in " ".join(back.comments)


@pytest.mark.parametrize("file_format", EVENT_FORMATS)
def test_events_are_written_as_they_come(file_format):
    events = iter([EVENT] * 100)
    chunks = event_chunks(events, file_format)
    assert all(next(chunks) for _ in range(3))
    assert len(list(events)) >= 97


def test_an_unknown_format_names_the_known_ones():
    with pytest.raises(InputError, match="quakeml"):
        write_events([], "word", io.StringIO())
    assert "stationxml" in STATION_FORMATS


@pytest.mark.parametrize("file_format", ["quakeml", "isf"])
def test_a_real_bulletin_survives_export_and_import(data_dir, file_format):
    events = read_events(data_dir / "bulletins" / "isc-2010-01-01.isf")
    for before, after in zip(events, read_events(written(file_format, *events)), strict=True):
        assert [pick for pick in after.picks if pick.time] == [pick for pick in before.picks if pick.time]
        assert [replace(each, arrivals=()) for each in after.origins] == [
            replace(each, arrivals=()) for each in before.origins
        ]
        assert (after.id, after.origin.author, after.magnitude.value) == (
            before.id,
            before.origin.author,
            before.magnitude.value,
        )
