"""Any filtered view of the events as a file that is sent while it is written."""

from collections.abc import Iterable, Iterator

from django.db.models import QuerySet
from django.http import QueryDict, StreamingHttpResponse

from locator.errors import InputError
from locator.formats import EVENT_FORMATS, event_chunks
from monitor.events.filters import EventFilter, matching_events
from monitor.events.models import Event
from monitor.exchange.catalogue import exported
from monitor.filters import NumberFilter

_BLOCK_CHARACTERS = 64 * 1024


class ExportFilter(EventFilter):
    event = NumberFilter("pk", "exact", label="One event's id", min_value=1, max_value=2**53)


def selected(query: QueryDict) -> QuerySet[Event]:
    return matching_events(query, ExportFilter)


def download(query: QueryDict, file_format: str) -> StreamingHttpResponse:
    if file_format not in EVENT_FORMATS:
        raise InputError(f"there is no format {file_format!r}; choose from {', '.join(EVENT_FORMATS)}")
    output = EVENT_FORMATS[file_format]
    events = exported(selected(query), picks=output.with_picks, all_origins=output.with_picks)
    response = streamed(event_chunks(events, file_format), output.media_type)
    stem = "arrivals" if file_format == "arrivals" else "events"
    response["Content-Disposition"] = f'attachment; filename="{stem}.{output.extension}"'
    return response


def streamed(chunks: Iterable[str], media_type: str) -> StreamingHttpResponse:
    charset = "; charset=utf-8" if media_type.startswith("text/") else ""
    return StreamingHttpResponse(_blocks(chunks), content_type=media_type + charset)


def _blocks(chunks: Iterable[str]) -> Iterator[bytes]:
    """Lines gathered into blocks, since a server pays for each piece that it sends."""
    block: list[str] = []
    size = 0
    for chunk in chunks:
        block.append(chunk)
        size += len(chunk)
        if size >= _BLOCK_CHARACTERS:
            yield "".join(block).encode()
            block, size = [], 0
    yield "".join(block).encode()
