"""The list of relocations, and the page that shows what one would move and commits it."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from monitor.accounts.queries import author_name
from monitor.accounts.roles import Role, requires
from monitor.pages.responses import page_of, refusal_as_message
from monitor.relocation import causes, layers, queries, services
from monitor.relocation.forms import CommitForm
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
        "shifts": layers.shifts(moves[:MAX_MAPPED]),
        "page": page_of(request, moves),
    }
    return render(request, "relocation/relocation.html", context)


@requires(Role.ADMIN)
@require_POST
def preview_station_change(request: HttpRequest, pk: int) -> HttpResponse:
    revision = get_object_or_404(Revision, pk=pk)
    with refusal_as_message(request):
        return redirect(services.start_for_stations(revision, author_name(request.user)))
    return redirect(revision)
