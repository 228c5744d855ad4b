from monitor.pages.registry import EventPanel, MapLayer, NavEntry, register
from monitor.source.models import Method

register(
    *(
        EventPanel(key=method, label=label, url_name=f"source:{method}", order=60 + index)
        for index, (method, label) in enumerate(Method.choices)
    ),
    NavEntry(label="Yield relations", url_name="source:relations", order=60, menu=True),
    NavEntry(label="Mines and test sites", url_name="source:sites", order=61, menu=True),
    MapLayer(key="sites", label="Mines and test sites", url_name="source:site-layer"),
    MapLayer(key="event-sites", label="Mines and test sites", url_name="source:event-sites", scope="event"),
)
