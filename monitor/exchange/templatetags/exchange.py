from django import template

from locator.formats import EVENT_FORMATS

register = template.Library()


@register.simple_tag
def event_formats() -> list[tuple[str, str]]:
    return [(name, output.title) for name, output in EVENT_FORMATS.items()]
