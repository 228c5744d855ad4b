"""Starting the relocation of many events under a version."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from locator.errors import InputError
from monitor.accounts.queries import author_name
from monitor.calibration.forms import RelocationForm
from monitor.calibration.services import versions
from monitor.calibration.views.shared import scientists_write, shown_version
from monitor.pages.responses import page_of
from monitor.relocation.models import Relocation


@scientists_write
@require_http_methods(["GET", "HEAD", "POST"])
def relocation_list(request: HttpRequest) -> HttpResponse:
    form = RelocationForm(
        request.POST if request.method == "POST" else None, initial={"version": shown_version(request)}
    )
    if form.is_valid():
        given = form.cleaned_data
        try:
            return redirect(
                versions.start_relocation(given["version"], given["filter"], author_name(request.user))
            )
        except InputError as error:
            form.add_error("filter", str(error))
    context = {
        "form": form,
        "page": page_of(request, Relocation.objects.filter(cause=versions.RELOCATION_CAUSE)),
    }
    return render(request, "calibration/relocations.html", context)
