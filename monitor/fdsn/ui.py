from monitor.pages.registry import NavEntry, register

register(NavEntry(label="FDSN services", url_name="fdsn:event", order=95, menu=True))
