"""An array's bias over the plane of predicted slowness vectors."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from locator.calibration.field import Field
from locator.corrections import SlownessBias
from locator.geodesy import Floats, wrap_degrees

# The locator's grid reaches past Lg, in steps well under the finest detail of a field.
GRID_LIMIT_S_DEG = 36.0
GRID_STEP_S_DEG = 0.5
# Teleseismic P, for a direction that comes with no slowness at all.
TYPICAL_SLOWNESS_S_DEG = 8.0
# The usual size of an array's slowness bias, where only its azimuths were calibrated.
UNKNOWN_BIAS_S_DEG = 1.5
# Training readings this far off in azimuth count 1/e as much in the guess at a missing slowness.
_AZIMUTH_REACH = 15.0
# The share of the bias's variance that readings must have removed.
_MIN_SUPPORT = 0.02


def to_vectors(backazimuth: ArrayLike, slowness_s_deg: ArrayLike) -> Floats:
    """East and north components, on the last axis, of vectors that point to the source."""
    angle, length = np.radians(backazimuth), np.asarray(slowness_s_deg, dtype=float)
    return np.stack([length * np.sin(angle), length * np.cos(angle)], axis=-1)


def to_polar(vectors: Floats) -> tuple[Floats, Floats]:
    """Back-azimuth in [0, 360) and slowness."""
    east, north = vectors[..., 0], vectors[..., 1]
    return wrap_degrees(np.degrees(np.arctan2(east, north)) - 180.0) + 180.0, np.hypot(east, north)


def square_grid(step_s_deg: float) -> Floats:
    """Vectors on a square grid: east along the first axis, north along the second."""
    axis = np.linspace(-GRID_LIMIT_S_DEG, GRID_LIMIT_S_DEG, round(2 * GRID_LIMIT_S_DEG / step_s_deg) + 1)
    return np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1)


class ArrayBias(ABC):
    """What an array reads in place of each true direction, whether learnt or taken from a table."""

    station: str

    @abstractmethod
    def bias(self, predicted: Floats) -> tuple[Floats, Floats]:
        """Observed minus predicted for rows of east and north slowness, and the bias's standard error."""

    @abstractmethod
    def reading_error(self, bias_error: Floats) -> Floats:
        """The standard error, per component, of one corrected reading."""

    def likely_slowness(self, backazimuth: Floats) -> Floats:
        """The slowness to assume for directions that come without one."""
        return np.full(len(backazimuth), TYPICAL_SLOWNESS_S_DEG)

    def expect(self, backazimuth: Floats, slowness_s_deg: Floats) -> tuple[Floats, Floats, Floats]:
        """The back-azimuth and slowness that the array should read, and the error of the former's bias.

        A slowness may be NaN; the expected one is then NaN too.
        """
        missing = np.isnan(slowness_s_deg)
        assumed = slowness_s_deg.copy()
        assumed[missing] = self.likely_slowness(backazimuth[missing])
        predicted = to_vectors(backazimuth, np.maximum(assumed, 1e-9))
        bias, error = self.bias(predicted)
        expected_backazimuth, expected_slowness = to_polar(predicted + bias)
        angle_error = np.degrees(np.arctan2(error, expected_slowness))
        return expected_backazimuth, np.where(missing, np.nan, expected_slowness), angle_error

    @cached_property
    def grid(self) -> SlownessBias:
        vectors = square_grid(GRID_STEP_S_DEG)
        bias, error = self.bias(vectors.reshape(-1, 2))
        values = np.column_stack([bias, self.reading_error(error)])
        return SlownessBias(GRID_LIMIT_S_DEG, values.reshape(*vectors.shape[:2], 3))


@dataclass(frozen=True, eq=False, kw_only=True)
class ArrayField(ArrayBias):
    """A learnt bias. The field's components lie across the predicted direction (clockwise) and along it.

    The second is absent where the readings told nothing of slowness.
    """

    station: str
    count: int
    field: Field
    noise_s_deg: float

    def __post_init__(self) -> None:
        if self.field.points.shape[1] != 2 or self.field.values.shape[1] not in (1, 2):
            raise ValueError("an array's field has points of two numbers, and values of one or two")

    @property
    def knows_slowness(self) -> bool:
        return bool(self.field.values.shape[1] == 2)

    def bias(self, predicted: Floats) -> tuple[Floats, Floats]:
        mean, variance = self.field.predict(predicted)
        backazimuth, slowness = to_polar(predicted)
        if self.knows_slowness:
            bias = to_vectors(backazimuth + 90.0, mean[:, 0]) + to_vectors(backazimuth, mean[:, 1])
        else:
            turn = np.degrees(mean[:, 0] / np.maximum(slowness, 1e-9))
            bias = to_vectors(backazimuth + turn, slowness) - to_vectors(backazimuth, slowness)
        return bias, np.sqrt(variance)

    def reading_error(self, bias_error: Floats) -> Floats:
        unknown = 0.0 if self.knows_slowness else UNKNOWN_BIAS_S_DEG
        return np.sqrt(bias_error**2 + self.noise_s_deg**2 + unknown**2)

    def informed(self, bias_error: Floats) -> NDArray[np.bool_]:
        """Where the readings have told enough of the bias to be worth a line in a table."""
        return bias_error**2 < (1 - _MIN_SUPPORT) * self.field.power

    def likely_slowness(self, backazimuth: Floats) -> Floats:
        azimuths, slownesses = to_polar(self.field.points)
        weights = np.exp(-np.abs(wrap_degrees(backazimuth[:, None] - azimuths)) / _AZIMUTH_REACH)
        return np.asarray(weights @ slownesses / weights.sum(axis=1))
