"""Picks through time, a row for each station."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any

from django.urls import reverse

from locator.association import reasons
from locator.times import Span
from locator.traveltime.phases import onset_type
from monitor.association.queries import SITE_REASONS, UNSEEN, WAITING, Bin, Shown
from monitor.pages.templatetags.pages import utc

Plot = dict[str, Any]

SENTENCES = reasons.REASONS | SITE_REASONS
# Each reason's name and tone.
STYLES = {
    reasons.ALONE: ("too few stations", "muted"),
    reasons.WEAK: ("too little evidence", "2"),
    reasons.CODA: ("in a coda", "3"),
    reasons.REPEAT: ("picked twice", "4"),
    reasons.TAKEN: ("others are taken", "5"),
    reasons.NO_ONSET: ("not used", "6"),
    reasons.NO_STATION: ("unknown station", "bad"),
    WAITING: ("waiting", "text"),
    UNSEEN: ("no reason stored", "text"),
}
_EVENT_STYLES = {False: ("in an event", "accent"), True: ("in a doubtful event", "warn")}
_SYMBOLS = {"P": "circle", "S": "triangle"}


def timeline(
    span: Span, stations: Sequence[str], marks: list[Plot], held: Mapping[str, Sequence[Span]]
) -> Plot:
    """``held`` has the spans in which the archive has each station's records."""
    bars = [
        {"from": _ms(start), "to": _ms(end), "low": row - 0.32, "y": row + 0.32}
        for row, station in enumerate(stations)
        for start, end in held.get(station, ())
    ]
    records = (
        [{"type": "bars", "data": bars, "tone": "muted", "opacity": 0.1, "label": "records"}] if bars else []
    )
    return {
        "x": {"time": True, "label": "Time (UTC)", "domain": [_ms(span[0]), _ms(span[1])]},
        "y": {
            "names": list(stations),
            "label": "Station",
            "domain": [-0.6, len(stations) - 0.4],
            "reverse": True,
        },
        "marks": records + marks,
    }


def pick_marks(picks: Sequence[Shown], stations: Sequence[str]) -> list[Plot]:
    """A line joins each event's P picks, and a dashed one its S picks."""
    row = {station: number for number, station in enumerate(stations)}
    points, lines = defaultdict(list), defaultdict(list)
    for pick in sorted((each for each in picks if each.station in row), key=lambda each: row[each.station]):
        wave, place = onset_type(pick.phase), {"x": _ms(pick.time), "y": row[pick.station]}
        verdict = f"Event {pick.event_id}." if pick.event_id else SENTENCES[pick.reason]
        point = place | {
            "symbol": _SYMBOLS.get(wave, "square"),
            "title": f"{pick.station} {pick.phase} at {utc(pick.time, 2)}. {verdict}",
        }
        if pick.event_id:
            points[_EVENT_STYLES[pick.doubtful]].append(
                point | {"url": reverse("event", args=[pick.event_id])}
            )
            if wave in _SYMBOLS:
                lines[pick.event_id, wave, pick.doubtful].append(place)
        else:
            points[STYLES[pick.reason]].append(point)
    joins = [
        {
            "type": "line",
            "data": data,
            "tone": _EVENT_STYLES[doubtful][1],
            "width": 1,
            "opacity": 0.5,
            "dash": wave == "S",
        }
        for (_, wave, doubtful), data in lines.items()
    ]
    return joins + [
        {
            "type": "points",
            "label": style[0],
            "tone": style[1],
            "hollow": style in STYLES.values(),
            "data": points[style],
        }
        for style in (*_EVENT_STYLES.values(), *STYLES.values())
        if style in points
    ]


def bin_marks(
    bins: Sequence[Bin], stations: Sequence[str], link: Callable[[datetime, datetime], str]
) -> list[Plot]:
    """A bar's height is its share of the fullest bin's picks."""
    row, most = {station: number for number, station in enumerate(stations)}, max(each.picks for each in bins)

    def bar(each: Bin, below: int, count: int) -> Plot:
        low, high = (row[each.station] + 0.45 - 0.9 * number / most for number in (below, count))
        title = (
            f"{each.station} from {utc(each.start)}: {each.associated:,} of {each.picks:,} picks in events"
        )
        place = {"from": _ms(each.start), "to": _ms(each.end), "low": low, "y": high}
        return place | {"title": title, "url": link(each.start, each.end)}

    shown = [each for each in bins if each.station in row]
    inside = [bar(each, 0, each.associated) for each in shown if each.associated]
    outside = [bar(each, each.associated, each.picks) for each in shown if each.picks > each.associated]
    return [
        {"type": "bars", "label": "in an event", "tone": "accent", "data": inside},
        {"type": "bars", "label": "in none", "tone": "muted", "data": outside},
    ]


def _ms(time: datetime) -> int:
    return round(time.timestamp() * 1000)
