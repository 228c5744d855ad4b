"""What kind of source an event was: depth, yield and screening, as jobs and as panels of the event page."""
