"""Why events are relocated, and so where their new origins come from.

An app adds a cause by calling :func:`register` from its ``tasks`` module.
"""

from collections.abc import Callable
from dataclasses import dataclass

from locator.errors import InputError
from monitor.events.models import Event
from monitor.events.services import locate
from monitor.jobs.runner import Run
from monitor.relocation.models import Relocation

PROFILE = "profile"
STATION = "station"
RELATIVE = "relative"


def _as_the_site_would(relocation: Relocation, event: Event) -> locate.Attempt:
    return locate.attempt(event)


def _no_obstacle(relocation: Relocation) -> str:
    return ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Group:
    """Medians before and after. The errors are the distances of ``known_count`` events from known origins."""

    name: str
    count: int
    rms_before_s: float | None
    rms_after_s: float | None
    known_count: int
    error_before_km: float | None
    error_after_km: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Cause:
    """``attempt`` gives an event's new origin, for the preview and again for the commit.

    It stores nothing, and its fingerprint must change whenever its answer may. A method that solves for many
    events together does so in ``prepare``, before the preview, and keeps each answer in its move's ``found``.
    ``obstacle`` says why a relocation cannot be committed now, or is empty. With ``skips_current``, events
    that were last located from the inputs that they have now are left out. ``tabs_template`` puts the tabs
    of the cause's own pages above the preview. ``groups`` scores events apart where some are no fair test.
    """

    name: str
    label: str
    attempt: Callable[[Relocation, Event], locate.Attempt] = _as_the_site_would
    obstacle: Callable[[Relocation], str] = _no_obstacle
    prepare: Callable[[Run, Relocation], None] | None = None
    skips_current: bool = False
    tabs_template: str = ""
    groups: Callable[[Relocation], list[Group]] = lambda _: []


_causes: dict[str, Cause] = {}


def register(cause: Cause) -> None:
    _causes[cause.name] = cause


def named(name: str) -> Cause:
    if name not in _causes:
        raise InputError(f"{name!r} is no cause of a relocation; choose from {', '.join(sorted(_causes))}")
    return _causes[name]


register(Cause(name=PROFILE, label="a changed profile", skips_current=True))
register(Cause(name=STATION, label="a moved station"))
