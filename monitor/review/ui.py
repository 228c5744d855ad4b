from monitor.pages.registry import NavEntry, register

register(NavEntry(label="Review", url_name="review-queue", order=20))
