from django import template

from monitor.pages.templatetags.pages import MISSING

register = template.Library()


@register.filter
def percent(share: float | None, decimals: int = 0) -> str:
    return MISSING if share is None else f"{share:.{decimals}%}"
