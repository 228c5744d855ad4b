"""What the network has chosen: its name and agency, its velocity models, and its profiles."""
