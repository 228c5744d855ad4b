from monitor.accounts.roles import Role, has_role
from monitor.pages.registry import NavEntry, register

register(
    NavEntry(
        label="Map layers",
        url_name="maps:manage",
        order=6,
        menu=True,
        visible=lambda request: has_role(request.user, Role.ADMIN),
    )
)
