from monitor.accounts.roles import Role, has_role
from monitor.pages.registry import NavEntry, register

register(
    NavEntry(
        label="Feeds",
        url_name="live:overview",
        order=20,
        menu=True,
        visible=lambda request: has_role(request.user, Role.ADMIN),
    )
)
