import mimetypes

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from locator.charts import FORMATS
from monitor.accounts.roles import Role, requires
from monitor.charts import layers
from monitor.charts.forms import ChartForm

# The worked example of Pararas-Carayannis and Sasser (1965), shown first on a site that has its stations.
ALASKA_1964 = {"a": "COL", "b": "TUC", "c": "HON", "delay_b": "370.9", "delay_c": "398.2", "depth_km": "25"}


@requires(Role.VIEWER)
@require_safe
def page(request: HttpRequest) -> HttpResponse:
    example = not request.GET and ChartForm(ALASKA_1964).is_valid()
    form = ChartForm(initial=ALASKA_1964 if example else request.GET.dict())
    return render(request, "charts/page.html", {"form": form, "formats": FORMATS})


@requires(Role.VIEWER)
@require_safe
def curves(request: HttpRequest) -> JsonResponse:
    """What the page draws. A half-typed query is no error here: its faults are the answer."""
    form = ChartForm(request.GET)
    if not form.is_valid():
        return JsonResponse({"message": " ".join(form.faults)})
    answer = layers.event(form.chart)
    if "families" in request.GET:
        answer["families"] = layers.families(form.chart)
    return JsonResponse(answer)


@requires(Role.VIEWER)
@require_safe
def sheet(request: HttpRequest, format: str) -> HttpResponse:
    if format not in FORMATS:
        raise Http404
    form = ChartForm(request.GET)
    if not form.is_valid():
        return HttpResponse(" ".join(form.faults), content_type="text/plain; charset=utf-8", status=400)
    name = f"chart-{'-'.join(station.code for station in form.chart.stations)}.{format}"
    response = HttpResponse(form.chart.render(format), content_type=mimetypes.types_map[f".{format}"])
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response
