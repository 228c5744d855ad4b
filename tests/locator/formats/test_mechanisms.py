import io
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import obspy
import pytest
from obspy.io.quakeml.core import _validate

from locator.double_couple import NodalPlane, kagan_angle
from locator.formats import event_chunks, read_events
from locator.model import Event, FocalMechanism, Origin, Pick

TIME = datetime(2020, 1, 1, tzinfo=UTC)
OURS = FocalMechanism(
    strike=146.5,
    dip=80.0,
    rake=-172.0,
    uncertainty_deg=21.5,
    quality="B",
    misfit=0.12,
    distribution_ratio=0.61,
    method="first motions",
    author="ABC",
    agency="ABC",
    origin_index=0,
)
EVENT = Event(
    id="1",
    picks=(Pick(station="A", phase="P", time=TIME, polarity="positive", duration_s=20.0),),
    origins=(Origin(time=TIME, latitude=1.0, longitude=2.0, depth_km=3.0),),
    mechanisms=(
        OURS,
        FocalMechanism(strike=10.0, dip=20.0, rake=30.0, author="XY", agency="XY", origin_index=0),
    ),
)
CMT = Path(obspy.__file__).parent / "io/ndk/tests/data/C200604092050A.xml"


def written(event, name):
    return "".join(event_chunks([event], name)).encode()


@pytest.mark.parametrize("name", ["quakeml", "nordic"])
def test_mechanisms_go_out_and_come_back_in_order(name):
    content = written(EVENT, name)
    assert read_events(content)[0].mechanisms == EVENT.mechanisms
    plane = (
        obspy.read_events(io.BytesIO(content), name.upper())[0].focal_mechanisms[0].nodal_planes.nodal_plane_1
    )
    assert (plane.strike, plane.dip, plane.rake) == (146.5, 80.0, -172.0)


def test_quakeml_with_a_mechanism_is_valid():
    assert _validate(io.BytesIO(written(EVENT, "quakeml")))


def test_switched_off_polarities_and_durations_stay_off():
    event = replace(EVENT, picks=(replace(EVENT.picks[0], use_polarity=False, use_duration=False),))
    (pick,) = read_events(written(event, "quakeml"))[0].picks
    assert (pick.polarity, pick.use_polarity, pick.duration_s, pick.use_duration) == (
        "positive",
        False,
        20,
        False,
    )


def test_a_moment_tensor_alone_gives_the_plane_that_its_agency_states():
    catalogue = obspy.read_events(CMT)
    stated = catalogue[0].focal_mechanisms[0].nodal_planes.nodal_plane_1
    catalogue[0].focal_mechanisms[0].nodal_planes = None
    catalogue.write(stream := io.BytesIO(), "QUAKEML")
    (mechanism,) = read_events(stream.getvalue())[0].mechanisms
    assert kagan_angle(mechanism, stated) < 1.5


@pytest.mark.parametrize(("system", "xy"), [("S", -1.0), ("C", 1.0)])
def test_a_nordic_moment_tensor_is_read_in_either_system(system, xy):
    """Mxy > 0, with x north and y east, is left-lateral slip on a vertical fault that strikes north."""
    lines = written(replace(EVENT, mechanisms=()), "nordic").decode().split("\n")
    parts = " ".join(f"{value:6.3f}" for value in (0, 0, 0, 0, 0, xy))
    lines.insert(1, f" MT{parts} BER{system}15".ljust(79) + "M")
    (mechanism,) = read_events("\n".join(lines).encode())[0].mechanisms
    assert mechanism.agency == "BER"
    assert kagan_angle(mechanism, NodalPlane(0, 90, 0)) < 0.01


def test_a_broken_fault_plane_line_is_named_and_the_event_is_kept():
    warnings = []
    (event,) = read_events(
        written(EVENT, "nordic").replace(b"      80.0", b"     180.0"), warn=warnings.append
    )
    assert [mechanism.strike for mechanism in event.mechanisms] == [10.0]
    assert "a focal mechanism was left out" in warnings[0]
