"""Pulling a feed from an FDSN service. Each answer is checked whole, and then imported like any file."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from fnmatch import fnmatchcase
from http import HTTPStatus
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from locator.errors import SeislociError
from locator.times import format_time
from monitor.accounts import address_guard
from monitor.imports import services as imports
from monitor.jobs.models import Job
from monitor.jobs.runner import Run
from monitor.live import event_answers, reception, set_aside
from monitor.live.fdsn_client import STREAM_PARAMETERS, Busy, Client, Refusal, Unreachable, fdsn_time
from monitor.live.models import Feed, Kind, SetAside
from monitor.stations.codes import Code

# Each pull reaches this far back into the last, for data that came late and for clocks that differ.
OVERLAP = timedelta(minutes=5)
WAVEFORM_STEP = timedelta(hours=1)
# A stream is asked for from its newest sample, if the server is no further behind than this.
MAX_SERVER_LAG = timedelta(hours=6)
_SERVICES = {Kind.EVENTS: "event", Kind.STATIONS: "station", Kind.WAVEFORMS: "dataselect"}


def due_feeds() -> QuerySet[Feed]:
    return Feed.objects.filter(enabled=True, due_at__lte=timezone.now()).exclude(kind=Kind.SEEDLINK)


def pull(feed: Feed, run: Run | None = None) -> dict[str, Any]:
    """Fetch what is new. The feed's place moves on only when all of it is in the site's keeping."""
    now = timezone.now()
    oldest = now - timedelta(hours=feed.lookback_hours)
    since = feed.complete_until - OVERLAP if feed.complete_until else None
    until = min((since or oldest) + WAVEFORM_STEP, now) if feed.kind == Kind.WAVEFORMS else now
    # An admin's change in the meantime keeps this pull from moving the place.
    row = Feed.objects.filter(pk=feed.pk, address=feed.address, streams=feed.streams, query=feed.query)
    try:
        if feed.wait_until and feed.wait_until > now:
            raise Busy(HTTPStatus.TOO_MANY_REQUESTS, feed.wait_until)
        with address_guard.session() as http:
            service = _SERVICES[Kind(feed.kind)]
            pulling = _Pull(feed, Client(http, feed.address, service, feed.source_name, feed.token, run))
            if feed.kind == Kind.EVENTS:
                pulling.events(min(oldest, since or oldest), now, since)
            else:
                pulling.streams(since or oldest, until)
    except SeislociError as error:
        pause = {"due_at": error.until, "wait_until": error.until} if isinstance(error, Busy) else {}
        row.update(error=str(error), **pause)
        raise
    data_until = reception.typical(reception.newest_by_station(feed).values())
    row.update(complete_until=until, reached_at=now, error="", data_until=data_until)
    if until < now:
        row.update(due_at=now)
    return {"imports": pulling.jobs, "complete_until": format_time(until)}


def submit(feed: Feed, staged: imports.Staged, kind: str) -> Job:
    if (sent := imports.importer(staged).kind) != kind:
        raise SeislociError(f"the server sent {sent} where {kind} were asked for")
    author, options = feed.author, {}
    if kind == Kind.EVENTS:
        staged = event_answers.without_bad_events(feed, staged)
        # A small answer would overtake a large one, and an older revision would be taken for the latest.
        earlier = Job.objects.filter(kind="import", author=author, finished_at=None).order_by("pk")
        options = {"after": list(earlier.values_list("pk", flat=True))}
    else:
        imports.check(staged)
    return imports.submit(staged, author=author, **options)  # type: ignore[arg-type]


@dataclass(slots=True)
class _Pull:
    feed: Feed
    client: Client
    jobs: list[int] = field(default_factory=list)

    def events(self, start: datetime, end: datetime, changed_after: datetime | None) -> None:
        """Ask for arrivals, and for changes alone; a server may lack either, and then does without."""
        changes = {"updatedafter": fdsn_time(changed_after)} if changed_after else {}
        arrivals = {"includearrivals": "true"}
        for wishes in (arrivals | changes, *((arrivals, changes) if changes else ()), {}):
            try:
                self._take(self.client.span(wishes | self.feed.parameters, start, end))
                break
            except Refusal as refusal:
                if not wishes or refusal.status not in (HTTPStatus.BAD_REQUEST, HTTPStatus.NOT_IMPLEMENTED):
                    raise
        if changes and self.client.offers("includedeleted"):
            # Of the USGS's formats, only CSV and GeoJSON tell a deleted event from a standing one.
            deleted = self.feed.parameters | changes | {"includedeleted": "only", "format": "csv"}
            label = "deleted events"
            try:
                for staged in self.client.span(deleted, start, end):
                    event_answers.withdraw_deleted(self.feed, staged)
                self.feed.set_aside.filter(label=label).delete()
            except Refusal as refusal:
                set_aside.keep(self.feed, SetAside.What.REQUEST, label, str(refusal))

    def streams(self, start: datetime, end: datetime) -> None:
        """A stream that is refused is set aside. Only if all are does the feed fail."""
        feed, errors = self.feed, []
        newest = reception.newest_by_station(feed)
        if feed.kind == Kind.WAVEFORMS:
            reception.expect(feed, {})
        for pattern in feed.patterns:
            # To ask for any channel would leave out the stations that list none.
            codes = {name: code for name, code in zip(STREAM_PARAMETERS, pattern, strict=True) if code != "*"}
            label = ".".join(pattern).removesuffix(".*.*")
            try:
                if feed.kind == Kind.STATIONS:
                    self._stations(codes | feed.parameters)
                else:
                    self._waveforms(codes | feed.parameters, _resume(pattern, newest, start), end, newest)
                feed.set_aside.filter(what=SetAside.What.REQUEST, label=label).delete()
            except Unreachable:
                raise
            except SeislociError as error:
                errors.append((label, error))
        if len(errors) == len(feed.patterns):
            raise errors[0][1]
        for label, failure in errors:
            set_aside.keep(feed, SetAside.What.REQUEST, label, str(failure))

    def _stations(self, parameters: dict[str, str]) -> None:
        """A server that lists no channels has nothing at the level of responses."""
        levels = (self.client.fetch({"level": level} | parameters) for level in ("response", "station"))
        self._take(filter(None, [next(filter(None, levels), None)]))

    def _waveforms(
        self,
        parameters: dict[str, str],
        start: datetime,
        end: datetime,
        newest: dict[Code, datetime],
    ) -> None:
        from locator.waveforms.files import read_headers

        for staged in self.client.span(parameters, start, end):
            self._take([staged])
            ends: dict[Code, datetime] = {}
            for stats in read_headers(staged.path):
                code = stats.network.upper(), stats.station.upper()
                last = min((stats.endtime + stats.delta).datetime.replace(tzinfo=UTC), end)
                newest[code] = ends[code] = max(last, newest.get(code, last))
            reception.note(self.feed, ends)

    def _take(self, answers: Iterable[imports.Staged]) -> None:
        for staged in answers:
            self.jobs.append(submit(self.feed, staged, self.feed.kind).pk)


def _resume(pattern: tuple[str, ...], newest: dict[Code, datetime], start: datetime) -> datetime:
    """Where a server that lags has come to with these stations, if that is before ``start``."""
    times = [time for code, time in newest.items() if all(map(fnmatchcase, code, pattern))]
    return min(start, max(reception.typical(times) or start, start - MAX_SERVER_LAG))
