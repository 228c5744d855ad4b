from monitor.pages.registry import NavEntry, register

register(NavEntry(label="Wall display", url_name="wall:wall", order=3, menu=True))
