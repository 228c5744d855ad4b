"""Stored events as the methods that locate them together take them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from locator.errors import InputError
from locator.profile import Profile
from locator.relocation import Start
from monitor.events import convert
from monitor.events.models import Event
from monitor.profiles.queries import current_profiles, model_name

# One job takes the newest events until they hold this many picks.
MAX_PICKS = 400_000


def in_one_model(events: Iterable[Event], warn: Callable[[str], object]) -> tuple[list[Event], Profile]:
    """The newest of the located events in the model of the profile that holds most, and that profile."""
    profiles = current_profiles()
    placed = [
        (each, profiles.at(each.latitude, each.longitude)) for each in events if each.preferred_origin_id
    ]
    if not placed:
        raise InputError("none of these events has been located yet")
    [(profile, _)] = Counter(each for _, each in placed).most_common(1)
    alike = [event for event, each in placed if each.model == profile.model]
    if others := len(placed) - len(alike):
        warn(f"{others:,} events lie where {model_name(profile.model)} is not the model, and are left out.")
    chosen, picks = list[Event](), 0
    for event in sorted(alike, key=lambda each: (each.time, each.pk), reverse=True):
        if picks >= MAX_PICKS:
            warn(f"Only the newest {len(chosen):,} events are used, for their number of picks.")
            break
        chosen.append(event)
        picks += event.pick_count
    return chosen[::-1], profile


def starts_of(events: Sequence[Event], name: Callable[[int], str] = str) -> list[Start]:
    """From each row's ``preferred_origin``, which the caller may have replaced in memory."""
    whole = convert.iter_events(events, all_origins=False)
    return [
        Start(event=name(row.pk), picks=event.picks, origin=replace(event.origin, arrivals=()))
        for row, event in zip(events, whole, strict=True)
        if event.origin
    ]
