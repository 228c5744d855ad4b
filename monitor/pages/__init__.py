"""What all pages share: the frame, the map, plots, and the places where an app adds its own parts."""
