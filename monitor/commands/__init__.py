"""The service's half of the ``seisloci`` command, one module per command."""
