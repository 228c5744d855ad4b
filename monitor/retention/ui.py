from monitor.accounts.roles import Role, has_role
from monitor.pages.registry import NavEntry, register

register(
    NavEntry(
        label="Retention",
        url_name="retention:policy",
        order=21,
        menu=True,
        visible=lambda request: has_role(request.user, Role.ADMIN),
    )
)
