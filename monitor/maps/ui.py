from monitor.pages.registry import NavEntry, register

register(
    NavEntry(
        label="Map layers",
        url_name="maps:manage",
        order=6,
        menu=True,
        visible=lambda request: request.user.is_superuser,
    )
)
