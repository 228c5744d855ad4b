from django import template

from monitor.configuration import queries

register = template.Library()


@register.simple_tag
def next_step() -> queries.Step | None:
    """What a site without data of its own should do next."""
    return None if queries.has_data() else next(step for step in queries.steps() if not step.done)
