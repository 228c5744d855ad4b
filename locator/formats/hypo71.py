"""HYPO71's phase cards and summary cards (Lee and Lahr 1975), and Hypoinverse's archives from before 2000."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

from locator.errors import InputError
from locator.formats import hypoinverse
from locator.formats.decisions import spread_clock_errors, switched_off, with_code
from locator.formats.document import Document
from locator.formats.drafts import Draft, error_circle, id_of_time
from locator.formats.fixed import CENTURY_TURNS_AT, degrees, implied, minute_of, number, text
from locator.formats.values import check_latitude, check_longitude, number_or_none, positive
from locator.formats.vocabulary import onset, polarity
from locator.model import Event, Magnitude, Origin, Pick

PHASE_CARD = re.compile(
    r"(?! {4})[^#$*\n].{3}[ A-Za-z+-][Pp ].[ \d].[ \d]\d[ 01]\d[ 0-3]\d[ \d]{4}[ \d.-]{4}\d"
)
SUMMARY_CARD = re.compile(
    r" ?(?P<date>(?:\d\d)?[ \d]\d[ 01]\d[ 0-3]\d) (?P<clock>[ \d]{3}\d)(?P<second>[ \d-]{3}\.\d\d)"
    r"(?P<lat>[ \d]{2}\d)(?P<ns>[ NSns-])(?P<lat_min>[ \d]\d\.\d\d)"
    r"(?P<lon>[ \d]{3}\d)(?P<ew>[ EWew-])(?P<lon_min>[ \d]\d\.\d\d)"
)
_OLD_ARCHIVE_HEADER = re.compile(r"[ \d]\d[ 01]\d[ 0-3]\d[ \d]{10}[ SN][ \d]{7}[ EW][ \d]{4}")
CENTURY_REMARK = f"two-digit years are read as 19{CENTURY_TURNS_AT} to 20{CENTURY_TURNS_AT - 1}"


def read(document: Document) -> Iterator[Event]:
    """The stations and layers that may stand above the first card are ``station0``'s."""
    draft, started, archive = Draft(), False, False
    for line_number, written in document.lines():
        line = written.expandtabs().ljust(90)
        summary, header = SUMMARY_CARD.match(line), _OLD_ARCHIVE_HEADER.match(line)
        started = started or bool(summary or header or PHASE_CARD.match(line))
        if not started or line[0] in "#$*" or line.lstrip().startswith("DATE "):
            continue
        ends = not line[:4].strip()
        if (ends or summary or header) and (draft.picks or draft.origins):
            yield _event(_instructed(draft, line, document) if ends else draft)
            draft = Draft()
        with document.row(line_number):
            if summary:
                draft = _summary(summary, line[summary.end() :], document)
            elif header:
                draft, archive = _old_archive(line), True
            elif not ends:
                for pick in _picks(line, archive):
                    draft.add(pick)
            if not ends and not (summary and len(summary["date"]) == 8):
                document.warn(CENTURY_REMARK)
    if draft.picks or draft.origins:
        yield _event(draft)


def _event(draft: Draft) -> Event:
    """An event has no name here, and is called by its time."""
    time = draft.origins[0].time if draft.origins else min(pick.time for pick in draft.picks if pick.time)
    draft.id, draft.picks = id_of_time(time), spread_clock_errors(draft.picks)
    return draft.event()


def _instructed(draft: Draft, card: str, document: Document) -> Draft:
    """The card that ends an event may say that S is not to be used, and that the depth is fixed."""
    if card[17] in "05" and not card[:17].strip():
        draft.picks = [switched_off(pick) if pick.phase == "S" else pick for pick in draft.picks]
    if card[18] in "19" and not card[:17].strip():
        document.omit("fixed depths of events without an origin", not draft.origins)
        draft.origins = [replace(origin, depth_fixed=True) for origin in draft.origins]
    return draft


def _picks(line: str, archive: bool) -> list[Pick]:
    """An archive has its own results in the columns of the clock's correction."""
    if not {line[7], line[39]} <= set(" 0123456789"):
        raise InputError("the weights in columns 8 and 40 must be digits; are the columns shifted?")
    correction_s = 0.0 if archive else implied(line, 66, 70, 2, "time correction") or 0.0
    minute = minute_of(line[9:19]) + timedelta(seconds=correction_s)
    at = Pick(station=text(line, 1, 4), channel=line[8].strip())
    picks = []
    for wave, first, remark in (("P", 20, line[4:8]), ("S", 32, line[36:40])):
        second = implied(line, first, first + 4, 2, f"{wave} second")
        if second or (second is not None and remark[:2].strip() and remark[3] != "4"):
            time, motion = minute + timedelta(seconds=second), polarity(remark[2]) if wave == "P" else ""
            pick = replace(at, phase=wave, time=time, onset=onset(remark[0]), polarity=motion)
            picks.append(with_code(pick, int(remark[3].strip() or 0), nine_is_differences=not archive))
    if not picks:
        raise InputError("a phase card needs the second of its P in columns 20–24, or of its S in 32–36")
    last = 74 if archive else 75
    picks[0] = replace(
        picks[0], duration_s=positive(number_or_none(text(line, last - 3 - (not archive), last)))
    )
    # It is from peak to peak on the record, of an instrument whose gain the card need not give.
    if size := positive(number_or_none(text(line, 44 + archive, 47))):
        period_s = None if archive else positive(implied(line, 48, 50, 2, "period"))
        picks.append(
            replace(at, phase="AMP", amplitude_value=size / 2, amplitude_unit="mm", period_s=period_s)
        )
    return picks


def _summary(card: re.Match[str], rest: str, document: Document) -> Draft:
    if card["ew"] in " -":
        document.warn("a longitude without E or W is read as west, as HYPO71 does")
    origin = Origin(
        time=minute_of(card["date"] + card["clock"])
        + timedelta(seconds=number(card["second"], 1, 6, "second") or 0),
        latitude=check_latitude(_degrees(card["lat"], card["lat_min"], card["ns"] in "Ss")),
        longitude=check_longitude(_degrees(card["lon"], card["lon_min"], card["ew"] not in "Ee")),
        depth_km=number(rest, 1, 7, "depth"),
        depth_fixed=rest[7] == "*",
        gap=positive(number_or_none(text(rest, 18, 21))),
        rms_s=number_or_none(text(rest, 27, 31)),
        ellipse=error_circle(number_or_none(text(rest, 32, 36))),
        depth_uncertainty_km=positive(number_or_none(text(rest, 37, 41))),
        method="HYPO71",
    )
    size = number(rest, 10, 14, "magnitude")
    kind = {"L": "ML", "D": "Md", "W": "Mw"}.get(rest[8], "M")
    return Draft(
        origins=[origin], magnitudes=[Magnitude(type=kind, value=size, origin_index=0)] if size else []
    )


def _degrees(whole: str, minutes: str, negative: bool) -> float:
    return degrees(number(whole, 1, 4, "degrees"), number(minutes, 1, 5, "minutes"), negative)


def _old_archive(line: str) -> Draft:
    """Its first 34 columns are those of the later form, less the century."""
    origin = hypoinverse.origin_of(f"{minute_of(line[:10]).year:04d}{line[2:34]}")
    sizes = (
        (kind, implied(line, first, first + 1, 1, "magnitude")) for kind, first in (("Md", 68), ("M", 35))
    )
    return Draft(
        origins=[origin] if origin else [],
        magnitudes=[
            Magnitude(type=kind, value=size, origin_index=0) for kind, size in sizes if size and origin
        ],
    )
