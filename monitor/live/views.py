import math

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from locator.errors import SeislociError
from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.live import folder, services, set_aside
from monitor.live.flow import current_flow
from monitor.live.forms import feed_form
from monitor.live.models import Feed, Kind, SetAside

STATIONS_SHOWN = 50


@requires(Role.ADMIN)
@require_safe
def overview(request: HttpRequest) -> HttpResponse:
    context = {
        "feeds": Feed.objects.all(),
        "flow": (flow := current_flow()),
        "stations": sorted(flow.stations, key=lambda row: -(row.lag_s or 0) if row.newest else -math.inf)[
            :STATIONS_SHOWN
        ],
        "set_aside": SetAside.objects.select_related("feed").defer("content"),
        "kinds": Kind.choices,
        "folder": folder.path(),
        "failures": folder.failures(),
    }
    return render(request, "live/overview.html", context)


@requires(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def edit_feed(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    feed = Feed(kind=request.GET.get("kind", Kind.EVENTS)) if pk is None else get_object_or_404(Feed, pk=pk)
    if feed.kind not in Kind.values:
        raise Http404("There is no such kind of feed.")
    form = feed_form(feed.kind)(request.POST if request.method == "POST" else None, instance=feed)
    if form.is_valid():
        try:
            services.save_feed(feed, request.user)
        except ValidationError as error:
            form.add_error(None, error)
        else:
            messages.success(request, f"The feed {feed.name} is saved.")
            return redirect("live:overview")
    return render(request, "live/feed.html", {"feed": feed, "form": form})


@requires(Role.ADMIN)
@require_POST
def delete_feed(request: HttpRequest, pk: int) -> HttpResponse:
    services.delete_feed(get_object_or_404(Feed, pk=pk), request.user)
    return redirect("live:overview")


@requires(Role.ADMIN)
@require_POST
def pull_feed(request: HttpRequest, pk: int) -> HttpResponse:
    feed = get_object_or_404(Feed.objects.exclude(kind=Kind.SEEDLINK), pk=pk, enabled=True)
    return redirect("jobs:detail", services.queue_pull(feed, author_name(request.user)).pk)


@requires(Role.ADMIN)
@require_POST
def settle_item(request: HttpRequest, pk: int) -> HttpResponse:
    """Try again what was set aside, or discard it."""
    item = get_object_or_404(SetAside, pk=pk)
    try:
        if "discard" in request.POST:
            item.delete()
        else:
            set_aside.retry(item, author_name(request.user))
            messages.success(request, f"{item.label} is tried again.")
    except SeislociError as error:
        messages.error(request, f"{item.label} is still refused: {error}.")
    return redirect("live:overview")
