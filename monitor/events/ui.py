from monitor.pages.registry import NavEntry, register

register(NavEntry(label="Events", url_name="dashboard", order=10))
