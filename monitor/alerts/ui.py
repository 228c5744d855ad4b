from monitor.pages.registry import NavEntry, register

register(NavEntry(label="Alerts", url_name="alerts:list", order=55))
