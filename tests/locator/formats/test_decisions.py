"""Each decision of an author goes out and in again through every format that can hold it."""

from dataclasses import replace
from datetime import timedelta

import pytest

from locator.formats import event_chunks, read_events
from locator.model import Arrival, Event, Magnitude, Origin, Pick
from tests.locator.formats.samples import utc

TIME = utc(2020, 3, 4, 5, 6, 7)
ORIGIN = Origin(time=TIME, latitude=46.5, longitude=8.3, depth_km=8.0, author="AAA", agency="AAA")
PICKS = tuple(
    Pick(station=station, phase=phase, time=TIME + timedelta(seconds=seconds))
    for station, phase, seconds in (("ONE", "P", 3), ("ONE", "S", 5), ("TWO", "P", 4), ("TWO", "S", 7))
)
BULLETINS, PICK_FORMATS = "quakeml nordic isf", "quakeml nordic isf arrivals"


def event_with(picks=PICKS, phases=(), **more):
    """Its origin has used whatever is switched on, under ``phases`` where they are given."""
    arrivals = tuple(
        Arrival(
            pick_index=index,
            phase=dict(phases).get(index, pick.phase),
            distance_deg=0.2,
            residual_s=0.1,
            time_used=pick.use_time,
            backazimuth_used=pick.use_backazimuth and pick.backazimuth is not None,
            slowness_used=pick.use_slowness and pick.slowness_s_deg is not None,
        )
        for index, pick in enumerate(picks)
    )
    parts = {"origins": (replace(ORIGIN, arrivals=arrivals),), "preferred_origin_index": 0} | more
    return Event(id="1", picks=tuple(picks), **parts)


def on_pick(index, *names, **values):
    """An event with these values on one pick, and how to read the named ones, or all, off an event."""
    picks = [replace(pick, **values) if at == index else pick for at, pick in enumerate(PICKS)]
    names = names or tuple(values)

    def read(event):
        # An amplitude may come back as a reading of its own.
        found = [pick for pick in event.picks if pick.station == PICKS[index].station]
        found = (
            [pick for pick in found if pick.amplitude_nm] if "amplitude_nm" in values else found[index % 2 :]
        )
        others = [pick.use_time for pick in event.picks if pick.station != PICKS[index].station]
        return [getattr(found[0], name) for name in names], others

    return event_with(picks), read


AMPLITUDE = {"amplitude_nm": 120.0, "period_s": 0.2, "amplitude_scale": "ML"}
DIRECTION = {"backazimuth": 120.0, "slowness_s_deg": 13.9}
REJECTED = replace(ORIGIN, latitude=47.5, author="BBB", agency="BBB", rejected=True)
SIZES = (Magnitude(type="ML", value=5.3, origin_index=0, rejected=True), Magnitude(type="ML", value=2.0))

# decision: the formats that hold it, an event that shows it, and how it is read off an event
DECISIONS = {
    "a time is off": (f"{PICK_FORMATS} nonlinloc hypodd", *on_pick(0, use_time=False)),
    "a lower weight": ("quakeml nordic arrivals nonlinloc hypodd", *on_pick(1, uncertainty_s=0.5)),
    "a back-azimuth is off": (
        PICK_FORMATS,
        *on_pick(0, "use_backazimuth", "use_time", **DIRECTION, use_backazimuth=False),
    ),
    "a slowness is off": (
        PICK_FORMATS,
        *on_pick(0, "use_slowness", "use_backazimuth", **DIRECTION, use_slowness=False),
    ),
    "a time is off, and its direction on": (
        PICK_FORMATS,
        *on_pick(0, "use_time", "use_backazimuth", "use_slowness", **DIRECTION, use_time=False),
    ),
    "an amplitude": (PICK_FORMATS, *on_pick(1, **AMPLITUDE, use_amplitude=True)),
    "an amplitude is off": (PICK_FORMATS, *on_pick(1, **AMPLITUDE, use_amplitude=False)),
    "a duration": ("quakeml nordic arrivals nonlinloc", *on_pick(0, duration_s=23.5, use_duration=True)),
    "a duration is off": ("quakeml nordic arrivals", *on_pick(0, duration_s=23.5, use_duration=False)),
    "a polarity": (f"{PICK_FORMATS} nonlinloc", *on_pick(0, polarity="negative", use_polarity=True)),
    "a polarity is off": (PICK_FORMATS, *on_pick(0, polarity="positive", use_polarity=False)),
    "a phase's name is held": ("quakeml arrivals", *on_pick(0, phase_fixed=True)),
    "only S−P holds": (
        PICK_FORMATS,
        event_with([replace(pick, differences_only=pick.station == "ONE") for pick in PICKS]),
        lambda event: [(pick.differences_only, pick.use_time) for pick in event.picks],
    ),
    "the associated phase": (
        f"{BULLETINS} nonlinloc",
        event_with(phases={0: "Pn", 3: "Sg"}),
        lambda event: [
            {each.pick_index: each.phase for each in (event.origin.arrivals if event.origin else ())}.get(
                index
            )
            or pick.phase
            for index, pick in enumerate(event.picks)
        ],
    ),
    "a fixed depth": (
        f"{BULLETINS} csv",
        event_with(origins=(replace(ORIGIN, depth_fixed=True),)),
        lambda event: event.fixed_depth_km,
    ),
    "a rejected origin": (
        BULLETINS,
        event_with(origins=(REJECTED, ORIGIN)),
        lambda event: (
            event.origin.latitude,
            sorted((each.latitude, each.rejected) for each in event.origins),
        ),
    ),
    "a rejected origin is not taken": (
        "csv text hypodd",
        event_with(origins=(REJECTED, ORIGIN)),
        lambda event: event.origin.latitude,
    ),
    "the only origin is rejected": (
        BULLETINS,
        event_with(origins=(REJECTED,)),
        lambda event: (event.origin, [each.rejected for each in event.origins]),
    ),
    "a rejected magnitude": (
        BULLETINS,
        event_with(magnitudes=SIZES, preferred_magnitude_index=0),
        lambda event: (
            event.magnitude.value,
            sorted((each.value, each.rejected) for each in event.magnitudes),
        ),
    ),
}


@pytest.mark.parametrize(
    ("decision", "file_format"),
    [(decision, name) for decision, (formats, _, _) in DECISIONS.items() for name in formats.split()],
)
def test_a_decision_comes_back(decision, file_format):
    _, event, read = DECISIONS[decision]
    back = event
    for _ in range(2):
        (back,) = read_events("".join(event_chunks([back], file_format)).encode())
        assert read(back) == read(event)


@pytest.mark.parametrize("file_format", ["quakeml", "nordic", "arrivals"])
@pytest.mark.parametrize("used", [True, False])
def test_the_end_of_a_coda_comes_back_with_its_duration(file_format, used):
    end = Pick(
        station="ONE", phase="END", time=TIME + timedelta(seconds=30), duration_s=27.0, use_duration=used
    )
    for picks in ([*PICKS, end], [*PICKS[2:], end]):
        (back,) = read_events(
            "".join(event_chunks([Event(id="1", picks=tuple(picks))], file_format)).encode()
        )
        assert [
            (each.station, each.duration_s, each.use_duration) for each in back.picks if each.duration_s
        ] == [("ONE", 27.0, used)]
        assert all(pick.use_time for pick in back.picks if pick.phase != "END")
