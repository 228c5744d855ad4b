from monitor.accounts.roles import Role
from monitor.pages.registry import NavEntry, register, shown_to

register(
    NavEntry(
        label="Retention",
        url_name="retention:policy",
        order=21,
        menu=True,
        visible=shown_to(Role.ADMIN),
    )
)
