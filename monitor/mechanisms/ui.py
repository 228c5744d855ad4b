from monitor.pages.registry import EventPanel, MapLayer, register

register(
    EventPanel(key="mechanism", label="Mechanism", url_name="mechanisms:panel", order=52),
    MapLayer(key="mechanisms", label="Focal mechanisms", url_name="mechanisms:layer", order=15),
)
