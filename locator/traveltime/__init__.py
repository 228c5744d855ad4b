"""Travel times: tables from TauP or flat layers, their corrections, and the names of phases."""

from locator.model import MODEL_NAMES
from locator.traveltime.loader import load_model
from locator.traveltime.phases import PHASES, canonical_phase
from locator.traveltime.tables import EarthModel

__all__ = ["MODEL_NAMES", "PHASES", "EarthModel", "canonical_phase", "load_model"]
