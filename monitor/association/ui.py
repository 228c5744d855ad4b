from monitor.pages.registry import NavEntry, register

register(NavEntry(label="Picks", url_name="association:timeline", order=15, menu=True))
