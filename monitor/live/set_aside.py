"""What a feed could not take: it is kept, named and can be tried again, while the rest goes on."""

import io
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from django.db import transaction
from django.utils import timezone

from locator.errors import InputError
from monitor.imports import services as imports
from monitor.jobs.services import enqueue
from monitor.live import services
from monitor.live.models import Feed, Kind, SetAside

if TYPE_CHECKING:
    from locator.waveforms.miniseed import Packed

# A digitiser that has gone wrong sends bad records for days. Past these limits they are only counted.
MAX_ITEMS, MAX_BYTES = 200, 2**20
# A record from further ahead than this has a wrong clock.
MAX_AHEAD = timedelta(hours=1)
_OTHERS = "further items"


def checked(record: "Packed", now: datetime) -> str:
    """The record's stream; raises ``InputError`` if the archive cannot keep it."""
    from monitor.waveforms import sds
    from monitor.waveforms.models import EARLIEST

    stream = sds.stream_name(record.codes)
    if record.start < EARLIEST or record.end - record.start > timedelta(days=1):
        raise InputError(f"its time or its sampling rate is impossible, in the year {record.start.year}")
    if record.start > now + MAX_AHEAD:
        raise InputError(f"its time lies in the future, in {record.start.year}")
    return stream


def keep_records(feed: Feed, refused: Iterable[tuple[str, str, bytes]]) -> None:
    """Each is a label, a cause and a record."""
    groups = defaultdict(list)
    for label, cause, content in refused:
        groups[label, cause].append(content)
    for (label, cause), contents in groups.items():
        keep(feed, SetAside.What.RECORDS, label, cause, contents)


@transaction.atomic
def keep(feed: Feed, what: str, label: str, cause: str, contents: Iterable[bytes] = (b"",)) -> None:
    """Records gather under their label and cause. An event or a request replaces its last failure."""
    label, cause = (_printable(text) for text in (label, cause))
    same = feed.set_aside.filter(what=what, label=label)
    item = (same.filter(cause=cause) if what == SetAside.What.RECORDS else same).first()
    if item is None and feed.set_aside.count() >= MAX_ITEMS:
        label, contents = _OTHERS, [b"" for _ in contents]
        item = feed.set_aside.filter(label=label).first()
    item = item or SetAside(feed=feed, what=what, label=label)
    for content in contents:
        item.count += 1
        if what != SetAside.What.RECORDS:
            item.content = content
        elif len(item.content) + len(content) <= MAX_BYTES:
            item.content = bytes(item.content) + content
    item.cause, item.last_at = cause, timezone.now()
    item.save()


def retry(item: SetAside, author: str) -> None:
    """Raises ``InputError`` if it is still refused, and then the item stays."""
    if item.what == SetAside.What.REQUEST:
        item.feed.gaps.update(due_at=timezone.now())
        enqueue("fill_gaps", key="fill_gaps", periodic=True)
        if item.feed.kind != Kind.SEEDLINK:
            services.queue_pull(item.feed, author)
        return
    if item.what == SetAside.What.RECORDS:
        from locator.waveforms import miniseed
        from monitor.waveforms import intake

        records = [record for _, record in miniseed.split(bytes(item.content))]
        if not records or sum(len(record.content) for record in records) < len(item.content):
            raise InputError(item.cause)
        intake.append([(checked(record, timezone.now()), record) for record in records])
    else:
        staged = imports.stage(io.BytesIO(item.content), item.feed.source_name)
        imports.check(staged)
        imports.submit(staged, author=item.feed.author)
    item.delete()


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)[:500]
