"""The event page, the review queue, and the form for typed readings."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods, require_safe

from locator.errors import InputError
from locator.event_types import EVENT_TYPES
from locator.magnitude import SCALES
from locator.traveltime import PHASES
from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, has_role, requires
from monitor.events.filters import EventFilter
from monitor.events.models import Event
from monitor.pages.registry import EventPanel, entries
from monitor.profiles.queries import model_choices
from monitor.review import services
from monitor.review.forms import EntryForm
from monitor.review.record import event_record

PAGE_SIZE = 50
QUEUE_ORDER = ("-attention", "doubtful", "-time", "-id")
COMMON_TYPES = ("earthquake", "explosion", "quarry blast", "nuclear explosion", "induced or triggered event")


@requires(Role.VIEWER)
@require_safe
@gzip_page
def event_page(request: HttpRequest, pk: int) -> HttpResponse:
    event = Event.objects.select_related("location", "preferred_origin").filter(pk=pk).first()
    if event is None:
        if (successor := services.merged_into(pk)) is None:
            raise Http404
        messages.info(request, f"Event {pk} has been merged into this one.")
        return redirect("event", successor)
    workbench = {
        "api": reverse("api:review-detail", args=[pk]),
        "user": request.user.get_username(),
        "canEdit": has_role(request.user, Role.ANALYST),
        "harmlessActions": services.HARMLESS_ACTIONS,
        "record": event_record(event),
    }
    context = {
        "event": event,
        "workbench": workbench,
        "panels": [(panel, reverse(panel.url_name, args=[pk])) for panel in entries(EventPanel, request)],
        "models": list(model_choices()),
        "phases": PHASES,
        "scales": list(SCALES),
        "event_types": dict.fromkeys(filter(None, [*COMMON_TYPES, event.type, *sorted(EVENT_TYPES)])),
    }
    return render(request, "review/event.html", context)


@requires(Role.VIEWER)
@require_safe
def queue(request: HttpRequest) -> HttpResponse:
    search = EventFilter(request.GET, _waiting())
    events = search.qs if search.is_valid() else Event.objects.none()
    query = request.GET.copy()
    query.pop("page", None)
    query["needs_review"] = "true"
    query.setdefault("ordering", "-attention")
    context = {
        "form": search.form,
        "page": Paginator(events, PAGE_SIZE).get_page(request.GET.get("page")),
        "export_query": query.urlencode(),
        "filtered": any(value for name, value in request.GET.items() if name != "page"),
    }
    return render(request, "review/queue.html", context)


@requires(Role.VIEWER)
@require_safe
def next_event(request: HttpRequest, pk: int) -> HttpResponse:
    """Go to the event that follows this one in the queue, or to its head once this one has left it."""
    current = _waiting().filter(pk=pk).first()
    following = _after(current) if current else None
    following = following or _waiting().exclude(pk=pk).first()
    if following is None:
        messages.success(request, "No other event is waiting for review.")
        return redirect("review-queue")
    return redirect(following)


@requires(Role.ANALYST)
@require_http_methods(["GET", "HEAD", "POST"])
def enter(request: HttpRequest) -> HttpResponse:
    form = EntryForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            return redirect(services.enter(author=author_name(request.user), **form.cleaned_data))
        except InputError as error:
            form.add_error("text", f"Line {error.line}: {error.cause}" if error.line else error.cause)
    return render(request, "review/enter.html", {"form": form})


def _waiting() -> QuerySet[Event]:
    return Event.objects.filter(attention__gt=0).order_by(*QUEUE_ORDER)


def _after(event: Event) -> Event | None:
    peers = _waiting().filter(attention=event.attention, doubtful=event.doubtful)
    later = [peers.filter(time=event.time, pk__lt=event.pk)]
    if event.time:
        later.append(peers.filter(time__lt=event.time))
    if not event.doubtful:
        later.append(_waiting().filter(attention=event.attention, doubtful=True))
    later.append(_waiting().filter(attention__lt=event.attention))
    return next(filter(None, (events.first() for events in later)), None)


@requires(Role.VIEWER)
@require_safe
def magnitudes_panel(request: HttpRequest, pk: int) -> HttpResponse:
    """The panel draws the workbench's sheet, and so needs nothing of the event."""
    return render(request, "review/magnitudes.html")
