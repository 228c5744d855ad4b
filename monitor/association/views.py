from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_POST, require_safe

from locator.model import station_label
from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.association import queries
from monitor.association.forms import EARLIEST, LATEST, USUAL_SPAN, SpanForm
from monitor.association.services import backlog
from monitor.pages.responses import page_of
from monitor.pages.templatetags.pages import utc
from monitor.waveforms import archive
from monitor.waveforms.models import Segment

# More picks than this are shown as counts.
MAX_PICKS_DRAWN = 5000
STATIONS_PER_PLOT = 40
MAX_REQUEST = timedelta(days=366)
# Records are drawn over spans up to this.
_MAX_RECORDS_SPAN = timedelta(days=2)
_MIN_SPAN = timedelta(seconds=2)


@requires(Role.VIEWER)
@require_safe
@gzip_page
def timeline(request: HttpRequest) -> HttpResponse:
    form, context = SpanForm(request.GET), {}
    if form.is_valid():
        start, end, stations = (form.cleaned_data[name] for name in ("start", "end", "stations"))
        if start is None and (latest := queries.latest_time()):
            end = (
                min(max(latest, EARLIEST + USUAL_SPAN), LATEST - _MIN_SPAN).replace(microsecond=0) + _MIN_SPAN
            )
            start = end - USUAL_SPAN
        if start:
            form = SpanForm(initial={"start": utc(start), "end": utc(end), "stations": " ".join(stations)})
            context = _span_context(request, start, end, stations)
    return render(request, "association/timeline.html", {"form": form, **context})


@requires(Role.ANALYST)
@require_POST
def again(request: HttpRequest) -> HttpResponse:
    form = SpanForm(request.POST)
    values = form.cleaned_data if form.is_valid() else {}
    if not values.get("start") or values["end"] - values["start"] > MAX_REQUEST:
        messages.error(request, "Choose a span of a year at most.")
        return redirect("association:timeline")
    return redirect(backlog.request(values["start"], values["end"], author_name(request.user)))


def _span_context(
    request: HttpRequest, start: datetime, end: datetime, stations: list[str]
) -> dict[str, Any]:
    from monitor.association import plots

    link, span = partial(_link, stations), end - start
    picks, held = queries.picks_in(start, end, stations), _records(start, end, stations)
    context: dict[str, Any] = {
        "start": start,
        "end": end,
        "moves": {
            "Earlier": link(*_moved(start, span, -1, 0)),
            "Later": link(*_moved(start, span, 1, 2)),
            "Zoom in": link(*_moved(start, max(span, 2 * _MIN_SPAN), 0.25, 0.75)),
            "Zoom out": link(*_moved(start, span, -0.5, 1.5)),
        },
        "count": (count := picks.count()),
        "associated": picks.filter(event__isnull=False).count(),
    }
    bins = queries.binned(picks, span) if count > MAX_PICKS_DRAWN else []
    shown = [] if bins else queries.with_reasons(picks)
    labels = sorted({each.station for each in (*bins, *shown)} | held.keys())  # type: ignore[attr-defined]
    rows = Paginator(labels, STATIONS_PER_PLOT).get_page(request.GET.get("rows"))
    marks = plots.bin_marks(bins, list(rows), link) if bins else plots.pick_marks(shown, list(rows))
    counts, chosen = Counter(each.reason for each in shown), request.GET.get("reason")
    left = [
        (each, plots.STYLES[each.reason][0], utc(each.time - timedelta(seconds=15)))
        for each in shown
        if each.reason and (each.reason == chosen or chosen not in plots.STYLES)
    ]
    return context | {
        "rows": rows,
        "plot": plots.timeline((start, end), list(rows), marks, held),
        "binned": bool(bins),
        "reasons": [
            {"key": key, "name": name, "sentence": plots.SENTENCES[key], "count": counts[key]}
            for key, (name, _) in plots.STYLES.items()
            if counts[key]
        ],
        "chosen": plots.STYLES.get(chosen or "", [""])[0],
        "page": page_of(request, left),
    }


def _moved(start: datetime, span: timedelta, *shares: float) -> list[datetime]:
    return [start + min(max(span * share, EARLIEST - start), LATEST - start) for share in shares]


def _link(stations: Sequence[str], start: datetime, end: datetime) -> str:
    query = {"start": utc(start), "end": utc(end)} | ({"stations": " ".join(stations)} if stations else {})
    return f"{reverse('association:timeline')}?{urlencode(query)}"


def _records(
    start: datetime, end: datetime, stations: Sequence[str]
) -> dict[str, list[tuple[datetime, datetime]]]:
    """By station, when the archive holds a vertical record."""
    held, wanted = defaultdict(list), {label.upper() for label in stations}
    if end - start <= _MAX_RECORDS_SPAN:
        vertical = Segment.objects.overlapping(start, end).filter(channel__endswith="Z")
        for stream, first, last in archive.availability(vertical):
            network, code, *_ = stream.split(".")
            if not wanted or wanted & {code, station_label(network, code)}:
                held[station_label(network, code)].append((max(first, start), min(last, end)))
    return held
