"""Gathering unassociated picks into events, from a local network's to the globe's."""

from locator.association.associator import Association, Group, associate

__all__ = ["Association", "Group", "associate"]
