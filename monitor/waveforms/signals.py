"""What other apps can hear of the archive. A receiver runs in the transaction, and should only queue work."""

from django.dispatch import Signal

# event: amplitudes or directions from its waveforms have been added to its picks.
picks_measured = Signal()
# event: its waveforms have been looked at, for a new origin or for new data.
event_measured = Signal()
# start, end: the pickers have been through a station's records of this time.
records_scanned = Signal()
