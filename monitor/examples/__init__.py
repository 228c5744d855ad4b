"""The example data of a new site, and its removal."""
