"""The history, and reverting a change."""

from django.contrib import messages
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from locator.errors import InputError
from monitor.accounts.roles import Role, requires
from monitor.pages.responses import page_of
from monitor.stations import queries, sections, services
from monitor.stations.filters import RevisionFilter
from monitor.stations.models import Array, Revision, Station

PAGE_SIZE = 50
_WITH_PAGES: dict[str, type[Model]] = {Revision.Kind.STATION: Station, Revision.Kind.ARRAY: Array}


@requires(Role.VIEWER)
@require_safe
def history(request: HttpRequest) -> HttpResponse:
    revisions = RevisionFilter(request.GET, Revision.objects.defer("before", "after")).qs
    page = page_of(request, revisions, PAGE_SIZE)
    return render(request, "stations/history.html", {"page": page})


@requires(Role.VIEWER)
@require_safe
def revision_page(request: HttpRequest, pk: int) -> HttpResponse:
    revision = get_object_or_404(Revision, pk=pk)
    model = _WITH_PAGES.get(revision.kind)
    context = {
        "revision": revision,
        "subject": model and model._default_manager.filter(pk=revision.object_id).first(),
        "later": queries.history(revision.kind, revision.object_id).filter(pk__gt=pk).count(),
        "revisions": revision.parts.defer("before", "after")[:PAGE_SIZE],
        "sections": sections.render(request, "revision", revision),
    }
    return render(request, "stations/revision.html", context)


@requires(Role.ADMIN)
@require_POST
def revert(request: HttpRequest, pk: int) -> HttpResponse:
    revision = get_object_or_404(Revision, pk=pk)
    try:
        revision = services.revert(revision, request.user)
    except InputError as error:
        messages.error(request, f"Not reverted: {error}")
    else:
        messages.success(request, "Reverted.")
    return redirect(revision)
