"""Every write to the catalogue, and the site's only calls of the locator and of the magnitude scales.

``edit`` has the steps of a change, ``ingest`` stores what is reported, ``locate`` and ``magnitudes`` compute,
and ``merge`` joins and splits events. The steps are offered here too, since most callers need only them.
"""

from monitor.events.services.edit import (
    Edit,
    add_picks,
    changing,
    create_event,
    delete_events,
    pick_identity,
    prefer_magnitude,
    prefer_origin,
    provenance,
    remove_picks,
    review,
    revise_picks,
    store_location,
    store_origin,
    take_picks,
)
from monitor.events.services.merge import merge_events, split_event

__all__ = [
    "Edit",
    "add_picks",
    "changing",
    "create_event",
    "delete_events",
    "merge_events",
    "pick_identity",
    "prefer_magnitude",
    "prefer_origin",
    "provenance",
    "remove_picks",
    "review",
    "revise_picks",
    "split_event",
    "store_location",
    "store_origin",
    "take_picks",
]
