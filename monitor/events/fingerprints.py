"""The hashes that sites have stored, by which a repeated import or location is known.

They must come out the same in every release, or an upgraded site would take old files for new and locate
its whole catalogue again. So the fields are listed here and not taken from the dataclasses.
"""

import hashlib
from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Any

from locator.model import Event, Pick, Station

_PICK_FIELDS = (
    *("station", "phase", "time", "network", "location", "channel", "uncertainty_s"),
    *("backazimuth", "backazimuth_uncertainty", "slowness_s_deg", "slowness_uncertainty_s_deg"),
    *("amplitude_nm", "period_s", "amplitude_scale", "polarity", "onset", "author", "automatic", "public_id"),
    *("use_time", "use_backazimuth", "use_slowness", "phase_fixed"),
)
_pick_values = attrgetter(*_PICK_FIELDS)
_PICK_TEXT = f"Pick({', '.join(f'{name}=%r' for name in _PICK_FIELDS)})"


def of_report(event: Event, example: bool) -> str:
    """All that one account of an event says."""
    said = (
        example,
        event.id,
        event.type,
        event.origin and (event.origin.time, event.origin.author),
        [_pick_values(pick) for pick in event.picks],
        [(o.time, o.latitude, o.longitude, o.depth_km, o.author) for o in event.origins],
        [(m.type, m.value, m.author) for m in event.magnitudes],
    )
    planes = [(m.strike, m.dip, m.rake, m.author) for m in event.mechanisms]
    return _digest(repr((*said, planes) if planes else said) + _later_decisions(event))


def of_location(
    picks: Sequence[Pick], stations: Sequence[Station | None], options: Mapping[str, Any], calibration: str
) -> str:
    """All that the locator's answer depends on; ``stations`` holds each pick's.

    An option that a release adds belongs in ``options`` only where it departs from its default.
    """
    readings = ", ".join(_PICK_TEXT % _pick_values(pick) for pick in picks)
    if clocks := [index for index, pick in enumerate(picks) if pick.differences_only]:
        readings += f", differences_only={clocks}"
    positions = [each and (each.latitude, each.longitude, each.elevation_m) for each in stations]
    return _digest(f"([{readings}], {positions!r}, {dict(options)!r}, {calibration!r})")


def _later_decisions(event: Event) -> str:
    """What the first release could not store; nothing for an event that has none of it."""
    marks = (
        [index for index, pick in enumerate(event.picks) if pick.differences_only],
        [index for index, pick in enumerate(event.picks) if not pick.use_amplitude],
        [index for index, origin in enumerate(event.origins) if origin.rejected],
        [index for index, magnitude in enumerate(event.magnitudes) if magnitude.rejected],
    )
    return repr(marks) if any(marks) else ""


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
