"""What other apps can hear of the catalogue.

Each signal is sent inside the transaction that made the change, so a job that a receiver queues is stored
with it. Receivers should queue work, not do it.
"""

from django.dispatch import Signal

# event: it has a new preferred origin.
origin_preferred = Signal()
# event: a worker has located it anew.
event_located = Signal()
# event: its preferred magnitude has changed.
magnitude_preferred = Signal()
# event, author: its review status or type has been set.
event_reviewed = Signal()
# event: it is no longer doubtful.
doubt_ended = Signal()
# event_ids: an import has made these events or added to them.
events_imported = Signal()
# pick_ids: these picks have been stored without an event.
loose_picks_added = Signal()
# times: a picker has taken back or replaced its picks at these times.
picks_withdrawn = Signal()
