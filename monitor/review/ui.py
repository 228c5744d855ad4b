from monitor.pages.registry import EventPanel, NavEntry, register

register(
    NavEntry(label="Review", url_name="review-queue", order=20),
    EventPanel(key="magnitudes", label="Station magnitudes", url_name="review-magnitudes", order=50),
)
