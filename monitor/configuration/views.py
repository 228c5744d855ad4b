from io import StringIO
from itertools import pairwise

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from locator.errors import InputError, SeislociError
from locator.features import collection
from locator.formats import write_profiles
from locator.formats.limits import MAX_MANTLE_BYTES
from locator.profile import Profile
from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.configuration import figures, queries, services, typed, weights
from monitor.configuration.forms import MantleModelForm, ProfileForm, SiteForm, VelocityModelForm, WeightsForm
from monitor.profiles import models
from monitor.profiles import queries as profile_queries
from monitor.profiles import services as profiles
from monitor.profiles.plots import layers_plot
from monitor.text import count

settings_page = requires(Role.ANALYST, write=Role.ADMIN)
form_page = require_http_methods(["GET", "HEAD", "POST"])


@settings_page
@require_safe
def overview(request: HttpRequest) -> HttpResponse:
    rows, steps = queries.profile_rows(), queries.steps()
    values = [profile_queries.value_of(row) for row in rows]
    waiting = profile_queries.waiting_model()
    context = {
        "steps": [] if all(step.done for step in steps) else steps,
        "profiles": [
            (row, value, profile_queries.model_name(value.model))
            for row, value in zip(rows, values, strict=True)
        ],
        "models": models.VelocityModel.objects.all(),
        "mantles": [
            (
                row,
                [value.name for value in profile_queries.current_profiles().all if value.mantle == row.name],
            )
            for row in models.MantleModel.objects.defer("content")
        ],
        "waiting": waiting and profile_queries.use_of(waiting.value),
        "features": figures.regions(rows),
        "proposal": queries.proposal(),
        "has_weights": weights.are_present(),
    }
    return render(request, "configuration/overview.html", context)


@settings_page
@form_page
def site(request: HttpRequest) -> HttpResponse:
    form = SiteForm(request.POST if request.method == "POST" else None, instance=profile_queries.site())
    if form.is_valid():
        profiles.update_site(request.user, **form.cleaned_data)
        messages.success(request, "The site's settings are saved.")
        return redirect("settings:overview")
    return render(request, "configuration/site.html", {"form": form})


@settings_page
@form_page
def phasenet(request: HttpRequest) -> HttpResponse:
    action = request.POST.get("action")
    form = WeightsForm(request.POST, request.FILES) if action == "files" else WeightsForm()
    try:
        if action == "remove":
            weights.remove(request.user)
        elif action == "download":
            weights.install(request.user)
        elif form.is_valid():
            files, folder = form.cleaned_data["uploads"], form.cleaned_data["folder"]
            weights.install(request.user, folder=folder, uploads=[each.read() for each in files] or None)
        else:
            action = None
    except InputError as error:
        messages.error(request, f"Nothing was installed: {error}.")
    else:
        if action:
            messages.success(request, f"The weights are {'removed' if action == 'remove' else 'installed'}.")
            return redirect("settings:phasenet")
    return render(request, "configuration/phasenet.html", {"form": form, "weights": weights.status()})


@requires(Role.ADMIN)
@form_page
def new_model(request: HttpRequest) -> HttpResponse:
    form = VelocityModelForm(request.POST, request.FILES) if request.method == "POST" else VelocityModelForm()
    if form.is_valid():
        row, added = profiles.import_model(form.cleaned_data["layers"], author_name(request.user))
        if not added:
            messages.info(request, f"The site has these layers already, as {row}.")
        return redirect(row)
    return render(request, "configuration/new_model.html", {"form": form})


@settings_page
@require_safe
def model(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(models.VelocityModel, pk=pk)
    layers = row.value
    context = {
        "model": row,
        "use": profile_queries.use_of(layers),
        "plot": layers_plot(layers),
        "layers": [
            (top_km, vp, vs, vp / vs)
            for top_km, vp, vs in zip(layers.tops_km, layers.vp_km_s, layers.vs_km_s, strict=True)
        ],
    }
    return render(request, "configuration/model.html", context)


@requires(Role.ADMIN)
@form_page
def new_mantle(request: HttpRequest) -> HttpResponse:
    form = MantleModelForm(request.POST, request.FILES) if request.method == "POST" else MantleModelForm()
    if form.is_valid():
        upload = form.cleaned_data["file"]
        try:
            row, added = profiles.add_mantle(
                upload.read(MAX_MANTLE_BYTES + 1), upload.name, author_name(request.user)
            )
        except InputError as error:
            form.add_error("file", str(error))
        else:
            said = f"{row} is added." if added else f"The site has this model already, as {row}."
            messages.success(request, f"{said} Choose it in a profile to use it.")
            return redirect("settings:overview")
    return render(request, "configuration/new_mantle.html", {"form": form})


@settings_page
@require_safe
def mantle(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(models.MantleModel, pk=pk)
    headers = {"Content-Disposition": content_disposition_header(True, row.name) or ""}
    return HttpResponse(bytes(row.content), content_type="application/x-netcdf", headers=headers)


@requires(Role.ADMIN)
@form_page
def new_profile(request: HttpRequest) -> HttpResponse:
    proposal = queries.proposal()
    start = proposal.profile if proposal else Profile(name="Local")
    return _edit(request, None, start, {"reasons": proposal.reasons if proposal else ()})


@settings_page
@form_page
def profile(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    row = _row(pk)
    versions = list(row.versions.all()) if row.pk else []
    values = [*(version.value for version in versions), Profile(name=versions[-1].name if versions else "")]
    changes = [figures.differences(before, after) for after, before in pairwise(values)]
    return _edit(
        request, row, profile_queries.value_of(row), {"history": list(zip(versions, changes, strict=True))}
    )


@settings_page
@require_POST
def revert(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(models.ProfileVersion, pk=pk)
    row = version.profile
    before = _in_use(row)
    try:
        saved = profiles.revert(version, author_name(request.user))
    except SeislociError as error:
        messages.error(request, f"Nothing was changed: {error}.")
        return redirect(row)
    return _changed(request, saved.profile, before, f"{saved} is as version {version.number} was.")


@settings_page
@require_POST
def retire(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    row = _row(pk)
    before = _in_use(row)
    profiles.retire(row, request.user)
    said = "The default follows the environment." if row.is_default else f"The profile {row} is retired."
    return _changed(request, _row(pk), before, said)


@settings_page
@require_POST
def preview(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    return _preview(request, _row(pk))


@settings_page
@require_POST
def magnitudes(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    row = _row(pk)
    queued = services.compute_magnitudes_again(row, author_name(request.user))
    messages.success(request, f"The magnitudes of {count(queued, 'event')} are being computed again.")
    return redirect(row)


@requires(Role.ANALYST, post_reads=True)
@require_POST
def region(request: HttpRequest) -> HttpResponse:
    """The region that a form's text stands for, to be drawn while it is typed."""
    try:
        drawn = [figures.region_feature(typed.read_region(request.POST.get("region", "")))]
    except InputError as error:
        return JsonResponse(collection([]) | {"fault": str(error)})
    return JsonResponse(collection(drawn))


@settings_page
@require_safe
def export(request: HttpRequest) -> HttpResponse:
    text = StringIO()
    write_profiles(queries.exported_profiles(), text)
    headers = {"Content-Disposition": content_disposition_header(True, "profiles.json") or ""}
    return HttpResponse(text.getvalue(), content_type="application/json", headers=headers)


def _row(pk: int | None) -> models.Profile:
    return queries.default_row() if pk is None else get_object_or_404(models.Profile, pk=pk, is_default=False)


def _in_use(row: models.Profile) -> Profile | None:
    return profile_queries.value_of(row) if row.current or row.is_default else None


def _edit(
    request: HttpRequest, row: models.Profile | None, start: Profile, context: dict[str, object]
) -> HttpResponse:
    latest = row.versions.first() if row and row.pk else None
    form = ProfileForm(
        request.POST if request.method == "POST" else None,
        start,
        regional=not (row and row.is_default),
        after=latest.number if latest else 0,
    )
    if form.is_valid():
        values, before = form.cleaned_data, _in_use(row) if row else None
        try:
            saved = profiles.save_profile(
                row, values["profile"], author_name(request.user), note=values["note"], after=values["after"]
            )
        except SeislociError as error:
            form.add_error(None, str(error))
        else:
            return _changed(request, saved.profile, before, f"{saved} is in use.")
    return render(request, "configuration/profile.html", context | {"form": form, "row": row})


def _changed(request: HttpRequest, row: models.Profile, before: Profile | None, said: str) -> HttpResponse:
    messages.success(request, f"{said} Stored events stay as they are until you say otherwise.")
    return _preview(request, row) if services.moves_events(before, _in_use(row)) else redirect(row)


def _preview(request: HttpRequest, row: models.Profile) -> HttpResponse:
    try:
        return redirect(services.preview(row, author_name(request.user)))
    except InputError as error:
        messages.info(request, f"There is no preview: {error}.")
        return redirect(row)
