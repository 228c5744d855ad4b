"""Fetching from FDSN web services. Each answer is checked whole, and then imported like any file."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from http import HTTPStatus
from typing import IO, Any, cast

import requests
import urllib3
from django.db.models import QuerySet
from django.utils import timezone

from locator.errors import SeislociError
from locator.times import format_time
from monitor.accounts import address_guard
from monitor.imports import services as imports
from monitor.live.models import Feed, Kind

TIMEOUT_S = (15.0, 180.0)
# Each pull reaches this far back into the last, for data that came late and for clocks that differ.
OVERLAP = timedelta(minutes=5)
WAVEFORM_STEP = timedelta(hours=1)
MIN_STEP = timedelta(minutes=1)
_SERVICES = {Kind.EVENTS: "event", Kind.STATIONS: "station", Kind.WAVEFORMS: "dataselect"}
_STREAM_PARAMETERS = ("network", "station", "location", "channel")
_DETAIL_CHARACTERS = 300


class Refusal(SeislociError):
    """The server has answered with an error."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(f"the server answered {status}: {detail}")
        self.status = status


def due_feeds() -> QuerySet[Feed]:
    return Feed.objects.filter(enabled=True, due_at__lte=timezone.now()).exclude(kind=Kind.SEEDLINK)


def pull(feed: Feed) -> dict[str, Any]:
    """Fetch what is new. The feed's place moves on only when all of it is in the site's keeping."""
    now = timezone.now()
    oldest = now - timedelta(hours=feed.lookback_hours)
    since = feed.complete_until - OVERLAP if feed.complete_until else None
    until = min((since or oldest) + WAVEFORM_STEP, now) if feed.kind == Kind.WAVEFORMS else now
    # An admin's change in the meantime keeps this pull from moving the place.
    row = Feed.objects.filter(pk=feed.pk, address=feed.address, streams=feed.streams, query=feed.query)
    try:
        with address_guard.session() as http:
            client = _Client(feed, http)
            if feed.kind == Kind.EVENTS:
                jobs = client.events(min(oldest, since or oldest), now, since)
            elif feed.kind == Kind.STATIONS:
                jobs = [job for stream in client.streams() for job in client.stations(stream)]
            else:
                jobs = [
                    job for stream in client.streams() for job in client.span(stream, since or oldest, until)
                ]
    except SeislociError as error:
        row.update(error=str(error))
        raise
    row.update(complete_until=until, reached_at=now, error="")
    if until < now:
        row.update(due_at=now)
    return {"imports": jobs, "complete_until": format_time(until)}


@dataclass
class _Client:
    feed: Feed
    http: requests.Session

    def streams(self) -> Iterator[dict[str, str]]:
        for pattern in self.feed.patterns:
            # To ask for any channel would leave out the stations that list none.
            yield {name: code for name, code in zip(_STREAM_PARAMETERS, pattern, strict=True) if code != "*"}

    def events(self, start: datetime, end: datetime, changed_after: datetime | None) -> list[int]:
        """Ask for arrivals, and for changes alone; a server may lack either, and then does without."""
        changes = {"updatedafter": _fdsn_time(changed_after)} if changed_after else {}
        arrivals = {"includearrivals": "true"}
        for wishes in (arrivals | changes, *((arrivals, changes) if changes else ())):
            try:
                return self.span(wishes, start, end)
            except Refusal as refusal:
                if refusal.status not in (HTTPStatus.BAD_REQUEST, HTTPStatus.NOT_IMPLEMENTED):
                    raise
        return self.span({}, start, end)

    def stations(self, stream: dict[str, str]) -> list[int]:
        """A server that lists no channels has nothing at the level of responses."""
        return self.fetch(stream | {"level": "response"}) or self.fetch(stream | {"level": "station"})

    def span(self, parameters: dict[str, str], start: datetime, end: datetime) -> list[int]:
        """Fetch a span of time, in halves if the server finds it too much."""
        try:
            return self.fetch(parameters | {"starttime": _fdsn_time(start), "endtime": _fdsn_time(end)})
        except Refusal as refusal:
            if refusal.status != HTTPStatus.REQUEST_ENTITY_TOO_LARGE or end - start < MIN_STEP:
                raise
        middle = start + (end - start) / 2
        return self.span(parameters, start, middle) + self.span(parameters, middle, end)

    def fetch(self, parameters: dict[str, str]) -> list[int]:
        """The id of the job that imports the answer, unless there was no data."""
        feed = self.feed
        server = feed.address.partition("/fdsnws")[0].rstrip("/")
        try:
            with self.http.get(
                f"{server}/fdsnws/{_SERVICES[Kind(feed.kind)]}/1/query",
                params=parameters | feed.parameters,
                headers={"Authorization": f"Bearer {feed.token}"} if feed.token else {},
                stream=True,
                timeout=TIMEOUT_S,
            ) as answer:
                if answer.status_code == HTTPStatus.NO_CONTENT:
                    return []
                answer.raw.decode_content = True
                if answer.status_code != HTTPStatus.OK:
                    text = answer.raw.read(_DETAIL_CHARACTERS).decode(errors="replace")
                    raise Refusal(answer.status_code, " ".join(text.replace("\0", "").split()))
                staged = imports.stage(cast(IO[bytes], answer.raw), feed.name.replace("/", " "))
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise SeislociError(f"{server} cannot be reached, or broke off: {_root_cause(error)}") from error
        if (kind := imports.importer(staged).kind) != feed.kind:
            raise SeislociError(f"the server sent {kind} where {feed.kind} were asked for")
        imports.check(staged)
        return [imports.submit(staged, author=f"feed {feed.name}").pk]


def _fdsn_time(time: datetime) -> str:
    return format_time(time).removesuffix("Z")


def _root_cause(error: BaseException) -> BaseException:
    inner = error.__cause__ or error.__context__
    return _root_cause(inner) if inner else error
