from monitor.pages.registry import EventPanel, register

register(EventPanel(key="moment", label="Mw", url_name="moment:panel", order=51))
