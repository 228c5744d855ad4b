"""The list of relocations, and the page that shows what one would move and commits it."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from locator.errors import InputError
from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.events.calibrations import active_calibration
from monitor.events.models import Event, ReviewStatus
from monitor.pages.responses import page_of, refusal_as_message
from monitor.relocation import causes, exports, layers, queries, sections, services
from monitor.relocation.forms import CommitForm, RelativeForm
from monitor.relocation.models import Outcome, Relocation
from monitor.stations.models import Revision

# Those that move farthest are mapped.
MAX_MAPPED = 2000


@requires(Role.VIEWER, write=Role.SCIENTIST)
@require_safe
def relocation_list(request: HttpRequest) -> HttpResponse:
    return render(request, "relocation/list.html", {"page": page_of(request, Relocation.objects.all())})


@requires(Role.VIEWER, write=Role.SCIENTIST)
@require_http_methods(["GET", "HEAD", "POST"])
def relocation_page(request: HttpRequest, pk: int) -> HttpResponse:
    relocation = get_object_or_404(Relocation, pk=pk)
    form = CommitForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusal_as_message(request):
            services.commit(relocation, author_name(request.user), **form.cleaned_data)
        return redirect(relocation)
    moves, summary = queries.moves(relocation), queries.summarise(relocation)
    cause = causes.named(relocation.cause)
    context = {
        "relocation": relocation,
        "cause": cause,
        "form": form,
        "summary": summary,
        "outcomes": [(Outcome(name).label, number) for name, number in summary.outcomes.items()],
        "obstacle": cause.obstacle(relocation),
        "shifts": layers.shifts(mapped := list(moves[:MAX_MAPPED])),
        "sections": sections.plots(mapped),
        "is_relative": cause.name == causes.RELATIVE,
        "page": page_of(request, moves),
    }
    return render(request, "relocation/relocation.html", context)


@requires(Role.VIEWER, write=Role.SCIENTIST)
@require_http_methods(["GET", "HEAD", "POST"])
def relative_page(request: HttpRequest) -> HttpResponse:
    form = RelativeForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            author = author_name(request.user)
            return redirect(
                services.start_relative(form.query(), author, waveforms=form.cleaned_data["waveforms"])
            )
        except InputError as error:
            form.add_error("filter", str(error))
    located = Event.objects.filter(latitude__isnull=False, pick_count__gt=0).exclude(
        review_status=ReviewStatus.REJECTED
    )
    corrections = active_calibration().corrections
    context = {
        "form": form,
        "places": list(located.order_by("-time").values_list("longitude", "latitude")[:MAX_MAPPED]),
        "calibrated": bool(corrections and corrections.times),
    }
    return render(request, "relocation/relative.html", context)


@requires(Role.VIEWER, write=Role.SCIENTIST)
@require_safe
def export(request: HttpRequest, pk: int) -> HttpResponse:
    lines = exports.csv_lines(get_object_or_404(Relocation, pk=pk))
    headers = {"Content-Disposition": f'attachment; filename="relocation-{pk}.csv"'}
    return HttpResponse(lines, "text/csv; charset=utf-8", headers=headers)


@requires(Role.ADMIN)
@require_POST
def preview_station_change(request: HttpRequest, pk: int) -> HttpResponse:
    revision = get_object_or_404(Revision, pk=pk)
    with refusal_as_message(request):
        return redirect(services.start_for_stations(revision, author_name(request.user)))
    return redirect(revision)
