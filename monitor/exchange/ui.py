from monitor.accounts.roles import Role, has_role
from monitor.pages.registry import NavEntry, register

register(
    NavEntry(
        label="Import",
        url_name="exchange:upload",
        order=70,
        # A visitor sees it too, and is asked to log in.
        visible=lambda request: request.user.is_anonymous or has_role(request.user, Role.ANALYST),
    )
)
