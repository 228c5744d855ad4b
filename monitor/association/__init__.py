"""Turning unassociated picks into events, and showing what became of each."""
