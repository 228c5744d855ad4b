"""The event page, the review queue, and the form for typed readings."""

from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from locator.errors import InputError
from locator.event_types import EVENT_TYPES
from locator.magnitude import SCALES
from locator.traveltime import PHASES
from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, has_role, requires
from monitor.events.filters import EventFilter
from monitor.events.models import AUTOMATIC_AUTHOR, Event
from monitor.events.views import filter_bar
from monitor.pages.registry import EventPanel, entries
from monitor.pages.responses import page_of, refusal_as_message
from monitor.profiles.queries import model_choices
from monitor.review import batch, services
from monitor.review.forms import BatchForm, EntryForm
from monitor.review.record import event_record
from monitor.text import count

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
    context = {
        "event": event,
        "workbench": workbench_of(request, event),
        "panels": [(panel, reverse(panel.url_name, args=[pk])) for panel in entries(EventPanel, request)],
        "models": list(model_choices()),
        "phases": PHASES,
        "scales": list(SCALES),
        "event_types": event_types(event.type),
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
    context = filter_bar(request, search.form) | {
        "form": search.form,
        "seen": timezone.now().isoformat(),
        "event_types": event_types(),
        "page": page_of(request, events),
        "export_query": query.urlencode(),
        "filtered": any(value for name, value in request.GET.items() if name != "page"),
    }
    return render(request, "review/queue.html", context)


@requires(Role.ANALYST)
@require_POST
def act_on_many(request: HttpRequest) -> HttpResponse:
    """On the chosen events, or on all that the filter matched when the page was made."""
    form, search = BatchForm(request.POST), EventFilter(request.GET, _waiting())
    with refusal_as_message(request):
        if not (form.is_valid() and search.is_valid()):
            raise InputError("choose some events, and what to do with them")
        given = form.cleaned_data
        revisions = given["event"]
        if given["everything"]:
            unchanged = search.qs.filter(updated_at__lte=given["seen"])
            revisions = dict(unchanged.values_list("pk", "revision")[: batch.MAX_EVENTS + 1]) | revisions
        done = batch.act(revisions, author_name(request.user), given["action"], given["type"])
        verb = {"locate": "Queued to be located", "type": "Given the type"}.get(given["action"])
        messages.success(
            request, f"{verb or 'Marked ' + given['action']}: {count(len(done.changed), 'event')}."
        )
        if done.passed_over:
            messages.warning(
                request,
                f"Left as they are, having changed meanwhile: {count(len(done.passed_over), 'event')}.",
            )
    return redirect(f"{reverse('review-queue')}?{request.GET.urlencode()}".rstrip("?"))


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


def workbench_of(request: HttpRequest, event: Event) -> dict[str, Any]:
    return {
        "api": reverse("api:review-detail", args=[event.pk]),
        "user": request.user.get_username(),
        "canEdit": has_role(request.user, Role.ANALYST),
        "harmlessActions": services.HARMLESS_ACTIONS,
        "worker": AUTOMATIC_AUTHOR,
        "record": event_record(event),
    }


def event_types(own: str = "") -> list[str]:
    return list(dict.fromkeys(filter(None, [*COMMON_TYPES, own, *sorted(EVENT_TYPES)])))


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
