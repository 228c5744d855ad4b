"""The catalogue: events with their picks, origins and magnitudes."""
