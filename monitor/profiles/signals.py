from django.dispatch import Signal

# A velocity model has been added. It is sent inside the transaction that added it.
model_added = Signal()
