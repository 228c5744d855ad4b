from monitor.accounts.roles import Role, has_role
from monitor.pages.registry import NavEntry, register

register(
    NavEntry(
        label="Settings",
        url_name="settings:overview",
        order=5,
        menu=True,
        visible=lambda request: has_role(request.user, Role.ANALYST),
    )
)
