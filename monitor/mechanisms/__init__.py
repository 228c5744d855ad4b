"""Focal mechanisms: a job that solves first motions, their panel, and beach balls on the maps."""
