from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from locator.errors import InputError, SeislociError
from locator.features import collection, feature
from monitor.accounts.roles import Role, requires
from monitor.maps import services, tiles
from monitor.maps.forms import LayerForm
from monitor.maps.models import Layer

HOUR_S = 3600
# More lines than this are drawn as one shape, without their names, which keeps the map light.
MAX_NAMED_LINES = 500


@requires(Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def manage(request: HttpRequest) -> HttpResponse:
    form = LayerForm(request.POST, request.FILES) if request.method == "POST" else LayerForm()
    if form.is_valid():
        upload = form.cleaned_data["file"]
        try:
            layer = services.add_layer(request.user, form.instance, upload, upload.name)
        except SeislociError as error:
            form.add_error("file", str(error))
        else:
            messages.success(request, f"Every map now offers {layer}.")
            return redirect("maps:manage")
    return render(request, "maps/layers.html", {"form": form, "layers": Layer.objects.defer("features")})


@requires(Role.ADMIN)
@require_POST
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    services.remove_layer(request.user, get_object_or_404(Layer, pk=pk))
    return redirect("maps:manage")


@requires(Role.VIEWER)
@require_safe
def offered(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"layers": [_offer(layer) for layer in Layer.objects.defer("features")]})


@requires(Role.VIEWER)
@require_safe
@gzip_page
def features(request: HttpRequest, pk: int) -> HttpResponse:
    layer = get_object_or_404(Layer, pk=pk, tile_file="")
    style = {"tone": layer.tone, "symbol": layer.symbol, "size": 3.5, "width": 1.2, "opacity": 0.8}
    points = [each for each in layer.features if each["geometry"]["type"].endswith("Point")]
    shapes = [each for each in layer.features if not each["geometry"]["type"].endswith("Point")]
    if len(shapes) > MAX_NAMED_LINES:
        geometries = [each["geometry"] for each in shapes]
        shapes = [{"geometry": {"type": "GeometryCollection", "geometries": geometries}, "title": ""}]
    drawn = [
        *(
            feature(each["geometry"], style | {"title": each["title"] or layer.name, "opacity": None})
            for each in shapes
        ),
        *(
            feature(each["geometry"], style | {"title": each["title"] or layer.name, "label": each["title"]})
            for each in points
        ),
    ]
    legend = {"label": layer.name, "tone": layer.tone, "symbol": None if shapes else layer.symbol}
    return JsonResponse(collection(drawn) | {"legend": [legend]})


@requires(Role.VIEWER)
@require_safe
@cache_control(private=True, max_age=HOUR_S)
def tile(request: HttpRequest, pk: int, zoom: int, column: int, row: int) -> HttpResponse:
    layer = get_object_or_404(Layer.objects.exclude(tile_file="").only("tile_file"), pk=pk)
    try:
        content = tiles.tile(layer.tile_path, zoom, column, row)
    except (InputError, OSError) as error:
        raise Http404(f"The file of tiles cannot be read: {error}") from error
    return (
        HttpResponse(content, content_type=tiles.media_type(content)) if content else HttpResponse(status=204)
    )


def _offer(layer: Layer) -> dict[str, Any]:
    offer = {"key": f"own-{layer.pk}", "label": layer.name, "shown": layer.shown, "credit": layer.credit}
    if not layer.tile_file:
        return offer | {"url": reverse("maps:features", args=[layer.pk])}
    url = reverse("maps:tile", args=[layer.pk, 0, 0, 0]).removesuffix("0/0/0") + "{z}/{x}/{y}"
    return offer | {"url": url, "tiles": layer.facts}
