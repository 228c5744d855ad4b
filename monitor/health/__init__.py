"""How the stations are doing, day by day, and what the network can do with them."""
