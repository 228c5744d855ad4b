from monitor.pages.registry import NavEntry, register

register(NavEntry(label="Charts", url_name="charts:page", order=60))
