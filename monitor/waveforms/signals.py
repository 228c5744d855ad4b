"""What other apps can hear of the archive. A receiver runs in the transaction, and should only queue work."""

from django.dispatch import Signal

# event: amplitudes or directions from its waveforms have been added to its picks.
picks_measured = Signal()
