"""PhaseNet (Zhu and Beroza 2019): the network, its weights, and the picker that runs it."""

from locator.picking.phasenet.network import Network
from locator.picking.phasenet.picker import PhaseNetPicker

__all__ = ["Network", "PhaseNetPicker"]
