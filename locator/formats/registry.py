"""Collecting a list of stations, which may be a world registry with a rare slip in it."""

from collections.abc import Iterator
from contextlib import contextmanager

from locator.errors import InputError
from locator.formats.document import Document
from locator.formats.values import PositionError
from locator.model import Station

# The International Registry itself lists a station at longitude 1990. One such slip among thousands of
# stations is left out with a warning; in a network's own short list it is an error.
STATIONS_PER_FORGIVEN_SLIP = 2000


class StationTally:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._stations: list[Station] = []
        self._slips: list[tuple[str, InputError]] = []

    def add(self, station: Station) -> None:
        self._stations.append(station)

    @contextmanager
    def entry(self, line: int, code: str) -> Iterator[None]:
        """Around the reading of one station: places errors, and holds back impossible positions."""
        try:
            yield
        except PositionError as error:
            self._slips.append((code, self._document.placed(error, line)))
        except InputError as error:
            raise self._document.placed(error, line) from None

    def settle(self) -> list[Station]:
        """The distinct stations, or the first slip's error if slips are not rare."""
        if len(self._slips) * STATIONS_PER_FORGIVEN_SLIP > len(self._stations):
            raise self._slips[0][1]
        for code, error in self._slips:
            self._document.warn(f"station {code} is left out: {error.cause}", error.line)
        return list(dict.fromkeys(self._stations))
