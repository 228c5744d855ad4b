from monitor.pages.registry import MapLayer, NavEntry, register

register(
    NavEntry(label="Stations", url_name="stations:list", order=30),
    MapLayer(key="stations", label="Stations", url_name="stations:layer", order=10, shown=True),
    MapLayer(key="all-stations", label="Stations, the unused too", url_name="stations:layer-all", order=11),
)
