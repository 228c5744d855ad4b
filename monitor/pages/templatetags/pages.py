"""The tags and filters that every app's templates use."""

from datetime import UTC, datetime, timedelta
from typing import Any

from django import template
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html, json_script
from django.utils.safestring import SafeString
from leaflet import app_settings as leaflet_settings

from locator.statistics import decimals_for
from monitor.pages.registry import MapLayer, NavEntry, entries

register = template.Library()

MISSING = "–"


@register.simple_tag(takes_context=True)
def navigation(context: template.Context) -> dict[str, list[dict[str, Any]]]:
    """The links of the top bar and of the user's menu. The longest that leads the path is current."""
    request = context.get("request")
    # A request that was refused at the door, as for its host name, has no user to show links to.
    if request is None or not hasattr(request, "user"):
        return {}
    links = [(entry, reverse(entry.url_name)) for entry in entries(NavEntry, request)]
    leading = [url for _, url in links if request.path.startswith(url) and url != "/"]
    current = max(leading, key=len, default="/" if request.path == "/" else None)
    places: dict[str, list[dict[str, Any]]] = {"bar": [], "menu": []}
    for entry, url in links:
        places["menu" if entry.menu else "bar"].append(
            {"label": entry.label, "url": url, "current": url == current}
        )
    return places


@register.simple_tag
def widget(script: str) -> SafeString:
    """The attribute that has a module's ``mount`` called with this element."""
    return format_html('data-widget="{}"', static(script))


@register.simple_tag
def plot(spec: dict[str, Any], size: str = "") -> SafeString:
    return format_html(
        '<figure class="plot {}" {}>{}</figure>', size, widget("pages/plot/plot.js"), json_script(spec)
    )


@register.inclusion_tag("pages/map.html", takes_context=True, name="map")
def map_(
    context: template.Context,
    label: str,
    features: dict[str, Any] | None = None,
    layers: str = "",
    event: int | None = None,
    size: str = "",
    home: list[float] | None = None,
    fit: str = "",
) -> dict[str, Any]:
    """``layers`` lists keys of registered layers, or is ``all``; ``event`` adds that event's layers.

    The map opens on its ``features``, or else on ``home``, or else on the layer named by ``fit``.
    """
    request = context["request"]
    registered = entries(MapLayer, request)
    # An event's own layer stands in for the network's layer of the same name.
    replaced = {layer.label for layer in registered if layer.scope == "event" and event is not None}
    offered = []
    for layer in registered:
        if layer.scope == "event" and event is not None:
            url = reverse(layer.url_name, args=[event])
        elif (
            layer.scope == "network"
            and layer.label not in replaced
            and (layers == "all" or layer.key in layers.split())
        ):
            url = reverse(layer.url_name)
        else:
            continue
        shown = layer.key in layers.split() or (layer.shown and (event is None or layer.scope == "event"))
        offered.append({"key": layer.key, "label": layer.label, "url": url, "shown": shown})
    config = {
        "land": reverse("basemap-land"),
        "borders": reverse("basemap-borders"),
        "pieces": reverse("basemap-piece", args=[0, 0, 0]).removesuffix("0/0/0/lines"),
        "own": reverse("maps:offered"),
        "home": home,
        "fit": "" if home else fit,
        "tiles": leaflet_settings["TILES"],
        "layers": offered,
        "features": features,
    }
    return {"label": label, "config": config, "size": size}


@register.filter
def utc(time: datetime | None, decimals: int = 0) -> str:
    """A time as ``2010-12-21 17:19:40``, rounded to so many decimals of a second."""
    if not time:
        return MISSING
    rounded = time.astimezone(UTC).replace(tzinfo=None) + timedelta(seconds=0.5 * 10**-decimals)
    return rounded.isoformat(" ", "microseconds")[: 20 + decimals].rstrip(".")


@register.filter
def duration(seconds: float | None) -> str:
    """In the largest unit of which there are at least two."""
    if seconds is None:
        return MISSING
    unit, length_s = next(
        (each for each in (("d", 86_400), ("h", 3600), ("min", 60)) if seconds >= 2 * each[1]), ("s", 1)
    )
    return f"{seconds / length_s:,.0f} {unit}"


@register.filter
def number(value: float | None, decimals: int = 1) -> str:
    """A number with a true minus sign, or a dash where there is none."""
    return MISSING if value is None or value == "" else f"{value:z.{decimals}f}".replace("-", "−")


@register.filter
def interval_decimals(interval: list[float] | None) -> int:
    """The decimals that a value deserves which lies in this interval."""
    return decimals_for(3 * (interval[1] - interval[0]), most=3) if interval else 0


@register.filter
def latitude(value: float | None, decimals: int = 2) -> str:
    return _coordinate(value, decimals, "NS")


@register.filter
def longitude(value: float | None, decimals: int = 2) -> str:
    return _coordinate(value, decimals, "EW")


def _coordinate(value: float | None, decimals: int, sides: str) -> str:
    return MISSING if value is None or value == "" else f"{abs(value):.{decimals}f}°{sides[value < 0]}"
