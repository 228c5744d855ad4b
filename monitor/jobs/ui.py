from monitor.pages.registry import NavEntry, register

register(NavEntry(label="Jobs", url_name="jobs:list", order=80))
