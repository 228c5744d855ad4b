"""What every app's ``api`` module shares: the routes' root, paging and errors."""
