"""hypoDD's differential times: ``dt.cc`` from correlation and ``dt.ct`` from picks (Waldhauser 2001)."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple, Unpack

from locator.errors import InputError
from locator.formats.document import Document, ReadOptions, Source
from locator.formats.fixed import one_word
from locator.formats.values import parse_number
from locator.formats.vocabulary import station_codes

# The origin time correction of a pair for which none is known.
_NO_CORRECTION = -999.0
_MAX_TRAVEL_S = 3600.0


class DifferentialTime(NamedTuple):
    """The travel time of ``wave``, P or S, from the event ``first`` less that from ``second``.

    Both count from the events' reported origin times, unless those are ``unknown``. ``weight`` runs up to 1.
    """

    first: str
    second: str
    network: str
    station: str
    wave: str
    time_s: float
    weight: float
    correlated: bool
    unknown: bool = False


def read_differential_times(source: Source, **options: Unpack[ReadOptions]) -> list[DifferentialTime]:
    """Of either kind of file, which is told by the number of values on a line."""
    document, found = Document(source, **options), []
    pair: tuple[str, str, float] | None = None
    with document.accounted():
        for line_number, line in document.lines():
            if not (words := _words(line)) or words[0][0] == "*":
                continue
            if words[0] == "#" and len(words) not in (3, 4):  # a comment
                pair = None
                continue
            with document.row(line_number):
                if words[0] == "#":
                    pair = None  # or a faulty line's times would go to the pair before
                    pair = _pair(words[1:])
                elif pair is None:
                    raise InputError("a differential time needs a line '# ID1 ID2' above it")
                elif (time := _time(*pair, words)).weight:
                    found.append(time)
                else:
                    document.omit("times with a weight of 0")
    if not found:
        raise document.error("it holds no differential times, as hypoDD's dt.cc and dt.ct do")
    return found


def write_correlated(times: Iterable[DifferentialTime]) -> Iterator[str]:
    """The lines of a ``dt.cc``."""
    for (first, second, unknown), pair in groupby(times, lambda t: (t.first, t.second, t.unknown)):
        yield f"# {one_word(first):>9} {one_word(second):>9} {_NO_CORRECTION if unknown else 0.0:.1f}\n"
        for each in pair:
            yield f"{one_word(each.station):7} {each.time_s:10.5f} {each.weight:6.4f} {each.wave}\n"


def _words(line: str) -> list[str]:
    """Fortran takes commas between values, but one inside a word of a spaced line is a decimal comma."""
    spaced = len(line.replace("#", "").split()) > 1
    return (line.replace(", ", " ") if spaced else line.replace(",", " ")).replace("#", "# ", 1).split()


def _pair(words: list[str]) -> tuple[str, str, float]:
    if words[0] == words[1]:
        raise InputError(f"event {words[0]} is paired with itself")
    return words[0], words[1], parse_number(words[2]) if words[2:] else 0.0


def _time(first: str, second: str, correction_s: float, words: list[str]) -> DifferentialTime:
    if len(words) not in (4, 5):
        raise InputError("a line needs a station, one time (dt.cc) or two (dt.ct), a weight, and P or S")
    wave = words[-1][0].upper()
    if wave not in "PS":
        raise InputError(f"the phase must be P or S, not {words[-1]!r:.20}")
    *times_s, weight = map(parse_number, words[1:-1])
    if max(map(abs, times_s)) > _MAX_TRAVEL_S:
        raise InputError("a travel time of over an hour is out of range")
    unknown, codes = correction_s == _NO_CORRECTION, station_codes(words[0])
    time_s = times_s[0] - sum(times_s[1:]) - (0.0 if unknown else correction_s)
    return DifferentialTime(
        first, second, codes.network, codes.station, wave, time_s, abs(weight), len(times_s) == 1, unknown
    )
