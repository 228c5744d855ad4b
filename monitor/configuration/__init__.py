"""The settings pages and their API, and the steps by which an empty site becomes a network's own."""
