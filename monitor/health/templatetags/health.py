from django import template

from monitor.pages.templatetags.pages import MISSING

register = template.Library()

_UNITS = (("d", 86400), ("h", 3600), ("min", 60))


@register.filter
def duration(seconds: float | None) -> str:
    """In the largest unit of which there are two or more."""
    if seconds is None:
        return MISSING
    unit, size = next(((unit, size) for unit, size in _UNITS if seconds >= 2 * size), ("s", 1))
    return f"{seconds / size:,.0f} {unit}"


@register.filter
def percent(share: float | None, decimals: int = 0) -> str:
    return MISSING if share is None else f"{share:.{decimals}%}"
