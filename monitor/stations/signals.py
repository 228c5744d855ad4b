from django.dispatch import Signal

# Sent inside the transaction that changed stations, with ``user`` and two sets of upper-case codes:
# ``added`` have a position at times when they had none, so their picks can now be used;
# ``moved`` have another position than before, or none, so solutions that used them are out of date.
stations_changed = Signal()
