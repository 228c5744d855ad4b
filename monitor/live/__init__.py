"""Data that come in by themselves: by SeedLink, from FDSN services, or through the watched folder."""
