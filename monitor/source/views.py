"""Pages for the yield relations that scientists fit, and the mines and test sites that admins keep."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from locator.errors import InputError
from locator.features import collection, feature, point
from monitor.accounts.roles import Role, requires
from monitor.pages.responses import page_of
from monitor.source import services
from monitor.source.forms import RelationForm, SiteForm, SiteTableForm
from monitor.source.models import KnownSite, SiteRelation

takes_forms = require_http_methods(["GET", "HEAD", "POST"])


@requires(Role.VIEWER, write=Role.SCIENTIST)
@takes_forms
def relations(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    from locator.source.figures import relation_figure
    from locator.source.yields import RELATIONS

    chosen = None if pk is None else get_object_or_404(SiteRelation, pk=pk)
    figure = relation_figure(chosen.fit()) if chosen else None
    form = RelationForm(request.POST if request.method == "POST" else None, instance=chosen)
    if form.is_valid():
        try:
            saved = services.save_relation(form.instance, request.user)
        except (InputError, ValidationError) as error:
            form.add_error(None, error.messages if isinstance(error, ValidationError) else str(error))
        else:
            messages.success(request, f"{saved.name} is fitted: {saved.fit().formula}.")
            return redirect("source:relation", saved.pk)
    rows = [
        *((None, relation) for relation in RELATIONS),
        *((row, row.fit()) for row in SiteRelation.objects.all()),
    ]
    return render(
        request, "source/relations.html", {"rows": rows, "chosen": chosen, "figure": figure, "form": form}
    )


@requires(Role.SCIENTIST)
@require_POST
def delete_relation(request: HttpRequest, pk: int) -> HttpResponse:
    services.delete(get_object_or_404(SiteRelation, pk=pk), request.user)
    return redirect("source:relations")


@requires(Role.VIEWER, write=Role.ADMIN)
@takes_forms
def sites(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    chosen = None if pk is None else get_object_or_404(KnownSite, pk=pk)
    uploading = "upload" in request.POST
    form = SiteForm(request.POST if request.method == "POST" and not uploading else None, instance=chosen)
    upload = SiteTableForm(request.POST, request.FILES) if uploading else SiteTableForm()
    if form.is_valid():
        messages.success(request, f"{services.save_site(form.instance, request.user)} is saved.")
        return redirect("source:sites")
    if upload.is_valid():
        table, warn = upload.cleaned_data["table"], partial(messages.warning, request)
        try:
            added = services.import_sites(table.read(), table.name, request.user, warn)
            messages.success(request, f"Sites added: {added}.")
            return redirect("source:sites")
        except InputError as error:
            upload.add_error("table", str(error))
    context = {
        "page": page_of(request, KnownSite.objects.all()),
        "features": _features(),
        "chosen": chosen,
        "form": form,
        "upload": upload,
    }
    return render(request, "source/sites.html", context)


@requires(Role.ADMIN)
@require_POST
def delete_site(request: HttpRequest, pk: int) -> HttpResponse:
    services.delete(get_object_or_404(KnownSite, pk=pk), request.user)
    return redirect("source:sites")


@requires(Role.VIEWER)
@require_safe
def site_layer(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """The same sites serve the dashboard's map and each event's."""
    return JsonResponse(_features())


def _features() -> dict[str, Any]:
    style = {"symbol": "cross", "tone": "warn", "size": 6}
    features = [
        feature(
            point(site.latitude, site.longitude),
            style | {"title": f"{site.name} ({site.kind})", "url": reverse("source:site", args=[site.pk])},
        )
        for site in KnownSite.objects.all()
    ]
    return collection(features) | {"legend": [style | {"label": "mine or test site"}]}
