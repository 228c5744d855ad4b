"""The station book: networks, stations with their epochs and channels, and arrays."""
