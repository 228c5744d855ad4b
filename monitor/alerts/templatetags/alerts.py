from django import template
from django.conf import settings

from monitor.accounts.roles import Role, has_role

register = template.Library()


@register.simple_tag(takes_context=True)
def may_see_alerts(context: template.Context) -> bool:
    """The login page of a private site must not ask for them, nor an error page that has no request."""
    user = context.get("user")
    return user is not None and (settings.PUBLIC_READ or has_role(user, Role.VIEWER))
