"""Agencies, the confidence of depth errors, and what pickers add to a pick, out of and into each format."""

import io
from dataclasses import replace

import obspy
import pytest
from obspy.io.quakeml.core import _validate as is_valid_quakeml
from obspy.io.stationxml.core import validate_stationxml

from locator.formats import EVENT_FORMATS, read_events, station_chunks
from locator.model import Arrival, Event, Magnitude
from tests.locator.formats.test_writing import ONSET, ORIGIN, OTHER, PEAK, STATIONS, written

OURS = Event(
    id="1",
    agency="BNS",
    staff=frozenset({"anna"}),
    picks=(replace(ONSET, author="anna"), replace(PEAK, author="GFZ")),
    origins=(replace(ORIGIN, author="anna", agency="BNS"), OTHER),
    magnitudes=(Magnitude(type="ML", value=2.0, author="seisloci", agency="BNS", origin_index=0),),
)


def with_depth_error(km, confidence):
    return Event(
        id="1", origins=(replace(ORIGIN, depth_uncertainty_km=km, depth_confidence=confidence, arrivals=()),)
    )


@pytest.mark.parametrize("file_format", [name for name in EVENT_FORMATS if name != "hypodd"])
def test_the_agency_is_in_every_format_with_room_even_where_all_origins_are_others(file_format):
    event = Event(id="1", agency="BNS", picks=(ONSET, PEAK), origins=(OTHER,))
    content = written(file_format, event)
    assert b"BNS" in content
    if file_format not in ("geojson", "kml"):
        assert read_events(content)[0].agency == "BNS"


@pytest.mark.parametrize("file_format", ["quakeml", "isf", "nordic", "csv"])
def test_origins_and_magnitudes_keep_their_agency(file_format):
    (back,) = read_events(written(file_format, OURS))
    assert (back.origins[0].agency, back.magnitude.agency) == ("BNS", "BNS")
    assert all(origin.agency == "BBB" for origin in back.origins[1:])


def test_obspy_finds_the_agency_on_what_is_ours_alone():
    (event,) = obspy.read_events(io.BytesIO(written("quakeml", OURS)))
    parts = (event, event.origins[0], event.magnitudes[0], event.picks[0], event.origins[1], event.picks[1])
    assert [part.creation_info.agency_id for part in parts] == [*["BNS"] * 4, "BBB", None]
    assert event.origins[0].creation_info.author == "anna"


@pytest.mark.parametrize(("agency", "columns"), [("BNS", "BNS"), ("", "   ")])
def test_an_analyst_is_a_nordic_operator_and_no_agency(agency, columns):
    event = replace(OURS, agency=agency, origins=(replace(OURS.origins[0], agency=agency),))
    lines = written("nordic", event).decode().splitlines()
    assert lines[0][45:48] == columns
    assert next(line for line in lines if line.startswith(" ONE"))[51:58] == f"{columns} ann"


def test_a_table_s_agency_still_stands_for_a_missing_author():
    (event,) = read_events(b"event,time,latitude,longitude,agency\n1,2020-01-01T00:00:00,1,2,ISC\n")
    assert (event.origin.author, event.origin.agency) == ("ISC", "ISC")


@pytest.mark.parametrize("confidence", [0.9, 0.68, None])
@pytest.mark.parametrize("file_format", ["quakeml", "nordic", "csv"])
def test_a_depth_error_keeps_its_confidence(file_format, confidence):
    (back,) = read_events(written(file_format, with_depth_error(2.5, confidence)))
    assert (back.origin.depth_uncertainty_km, back.origin.depth_confidence) == (2.5, confidence)


def test_quakeml_states_the_confidence_of_a_depth_error():
    (event,) = obspy.read_events(io.BytesIO(written("quakeml", with_depth_error(2.5, 0.9))))
    errors = event.origins[0].depth_errors
    assert (errors.uncertainty, errors.confidence_level) == (2500, 90)


@pytest.mark.parametrize(("confidence", "expected_km"), [(0.9, 2.0), (None, 3.29), (0.95, 1.68)])
def test_isf_holds_depth_errors_of_90_per_cent(confidence, expected_km):
    (back,) = read_events(written("isf", with_depth_error(2.0, confidence)))
    assert (back.origin.depth_uncertainty_km, back.origin.depth_confidence) == (expected_km, 0.9)


def test_isf_holds_ellipses_of_90_per_cent():
    # One standard error holds 39.35% in two dimensions, and 2.146 hold 90%.
    origin = replace(ORIGIN, ellipse=replace(ORIGIN.ellipse, major_km=10.0, confidence=0.3935))
    (back,) = read_events(written("isf", Event(id="1", origins=(origin,))))
    assert back.origin.ellipse.major_km == pytest.approx(21.46, abs=0.01)


@pytest.mark.parametrize("file_format", ["quakeml", "arrivals"])
@pytest.mark.parametrize(
    "pick",
    [
        replace(ONSET, probability=0.875, method="PhaseNet", duration_s=42.5),
        replace(
            ONSET, probability=0.0, amplitude_value=2e-6, amplitude_unit="m/s", amplitude_kind="velocity"
        ),
        replace(ONSET, amplitude_value=1234.0, amplitude_unit="counts"),
        replace(ONSET, amplitude_value=1e-5),
        replace(PEAK, amplitude_value=0.13, amplitude_unit="mm", amplitude_kind="wood-anderson"),
        replace(PEAK, use_amplitude=False, duration_s=9.0),
    ],
)
def test_a_pick_keeps_all_that_its_picker_said(file_format, pick):
    content = written(file_format, Event(id="1", picks=(pick,)))
    assert read_events(content)[0].picks == (pick,)
    assert file_format != "quakeml" or is_valid_quakeml(io.BytesIO(content))


def test_quakeml_keeps_take_off_angles():
    origin = replace(ORIGIN, arrivals=(Arrival(pick_index=0, phase="Pn", takeoff_angle=48.5),))
    content = written("quakeml", replace(OURS, origins=(origin,)))
    assert is_valid_quakeml(io.BytesIO(content))
    assert read_events(content)[0].origin.arrivals[0].takeoff_angle == 48.5
    assert obspy.read_events(io.BytesIO(content))[0].origins[0].arrivals[0].takeoff_angle == 48.5


def test_stationxml_names_the_agency_as_source_and_sender():
    content = "".join(station_chunks(STATIONS, "stationxml", agency="BNS")).encode()
    inventory = obspy.read_inventory(io.BytesIO(content))
    assert (inventory.source, inventory.sender) == ("BNS", "BNS")
    assert validate_stationxml(io.BytesIO(content))[0]
