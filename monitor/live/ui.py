from monitor.accounts.roles import Role
from monitor.pages.registry import NavEntry, register, shown_to

register(
    NavEntry(
        label="Feeds",
        url_name="live:overview",
        order=20,
        menu=True,
        visible=shown_to(Role.ADMIN),
    )
)
