"""The station book's pages."""
