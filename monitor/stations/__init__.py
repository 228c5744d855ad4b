"""The inventory: networks, stations with their epochs and channels, and arrays."""
