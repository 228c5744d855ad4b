from monitor.accounts.roles import Role
from monitor.pages.registry import NavEntry, register, shown_to

register(
    NavEntry(
        label="Settings",
        url_name="settings:overview",
        order=5,
        menu=True,
        visible=shown_to(Role.ANALYST),
    )
)
