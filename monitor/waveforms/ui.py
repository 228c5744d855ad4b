from monitor.pages.registry import EventPanel, NavEntry, register
from monitor.stations import sections
from monitor.waveforms.views import array_section

register(
    NavEntry(label="Waveforms", url_name="waveforms:streams", order=35),
    EventPanel(key="waveforms", label="Waveforms", url_name="waveforms:section-panel", order=10),
    EventPanel(key="array", label="Array", url_name="waveforms:array-panel", order=11),
)
sections.register("waveforms/layout.html", array_section, order=10, page="array")
