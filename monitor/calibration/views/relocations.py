"""Starting a bulk relocation, looking at what would move, and committing it."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods

from locator.errors import InputError
from monitor.accounts.queries import author_name
from monitor.calibration import layers, relocations, versions
from monitor.calibration.forms import CommitForm, RelocationForm
from monitor.calibration.models import Outcome, Relocation
from monitor.calibration.views.shared import page_of, refusal_as_message, scientists_write, shown_version

# Those that move farthest are mapped.
MAX_MAPPED = 2000


@scientists_write
@require_http_methods(["GET", "HEAD", "POST"])
def relocation_list(request: HttpRequest) -> HttpResponse:
    form = RelocationForm(
        request.POST if request.method == "POST" else None, initial={"version": shown_version(request)}
    )
    if form.is_valid():
        given = form.cleaned_data
        try:
            return redirect(relocations.start(given["version"], given["filter"], author_name(request.user)))
        except InputError as error:
            form.add_error("filter", str(error))
    context = {"form": form, "page": page_of(request, Relocation.objects.all())}
    return render(request, "calibration/relocations.html", context)


@scientists_write
@require_http_methods(["GET", "HEAD", "POST"])
def relocation_page(request: HttpRequest, pk: int) -> HttpResponse:
    relocation = get_object_or_404(Relocation, pk=pk)
    form = CommitForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusal_as_message(request):
            relocations.commit(relocation, author_name(request.user), **form.cleaned_data)
        return redirect(relocation)
    moves = relocation.moves.select_related("event", "old_origin")
    summary = relocations.summarise(relocation)
    context = {
        "relocation": relocation,
        "form": form,
        "summary": summary,
        "outcomes": [(Outcome(name).label, number) for name, number in summary.outcomes.items()],
        "is_active": relocation.version == versions.active_version(),
        "shifts": layers.shifts(moves[:MAX_MAPPED]),
        "page": page_of(request, moves),
    }
    return render(request, "calibration/relocation.html", context)
