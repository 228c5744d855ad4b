"""The FDSN web services (specification 1.2), as a thin layer over the catalogue, stations and archive."""
