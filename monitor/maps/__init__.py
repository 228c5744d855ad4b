"""What a site adds to its maps: layers of GeoJSON, and base maps of tiles."""
