from monitor.accounts.roles import Role
from monitor.pages.registry import NavEntry, register, shown_to

register(
    NavEntry(
        label="Map layers",
        url_name="maps:manage",
        order=6,
        menu=True,
        visible=shown_to(Role.ADMIN),
    )
)
