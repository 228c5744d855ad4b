"""Travel times: tables from TauP or flat layers, the names of phases, and the one predicted time."""

from locator.traveltime.loader import MODEL_NAMES, load_model, model_key
from locator.traveltime.phases import PHASES, canonical_phase
from locator.traveltime.prediction import Prediction, predict, predict_first
from locator.traveltime.tables import EarthModel

__all__ = [
    "MODEL_NAMES",
    "PHASES",
    "EarthModel",
    "Prediction",
    "canonical_phase",
    "load_model",
    "model_key",
    "predict",
    "predict_first",
]
