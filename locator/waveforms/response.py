"""An instrument's response, as counts per nanometre of ground displacement."""

import warnings
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from locator.errors import SeislociError

Spectrum = NDArray[np.complex128]

_NM_PER_UNIT = {"M": 1e9, "CM": 1e7, "MM": 1e6, "UM": 1e3, "NM": 1.0}
# What follows the length in a unit's name, and how often it differentiates displacement.
_DERIVATIVES = {"": 0, "S": 1, "SEC": 1, "S**2": 2, "S^2": 2, "S2": 2, "S/S": 2, "SEC**2": 2, "SEC/SEC": 2}
_FILTER_PARTS = ("poles", "zeros", "numerator", "denominator", "coefficients", "response_list_elements")


class ResponseError(SeislociError):
    """A response that is missing, or that does not lead from ground motion to counts."""


class Response:
    """Wraps an ObsPy response. Nothing is checked until it is used."""

    def __init__(self, response: Any) -> None:
        self._response = response

    def counts_per_nm(self, frequencies_hz: ArrayLike) -> Spectrum:
        """The complex response to displacement; raises :class:`ResponseError` with the reason."""
        frequencies = np.atleast_1d(np.asarray(frequencies_hz, dtype=float))
        stages, sensitivity = self._response.response_stages, self._response.instrument_sensitivity
        if not stages:
            raise ResponseError("its response gives a gain but no poles and zeros")
        units = stages[0].input_units or (sensitivity.input_units if sensitivity else None)
        length, _, rest = (units or "").upper().replace("(", "").replace(")", "").strip().partition("/")
        if length not in _NM_PER_UNIT or rest not in _DERIVATIVES:
            raise ResponseError(f"its response is to {units or 'unknown units'}, not to ground motion")
        if sensitivity is not None and sensitivity.value and sensitivity.frequency:
            # The stages give the shape and the stated sensitivity the level: stage gains are often blank.
            shape = self._shape(np.append(frequencies, sensitivity.frequency))
            sign = np.prod([np.sign(stage.stage_gain or 1.0) for stage in stages])
            level = sensitivity.value if sensitivity.value < 0 else sign * sensitivity.value
            gain = level / abs(shape[-1]) if shape[-1] else np.nan
            shape = shape[:-1]
        elif all(stage.stage_gain for stage in stages):
            shape, gain = self._shape(frequencies), np.prod([stage.stage_gain for stage in stages])
        else:
            raise ResponseError("its response gives no gain")
        values = shape * gain * (2j * np.pi * frequencies) ** _DERIVATIVES[rest] / _NM_PER_UNIT[length]
        if not np.isfinite(values).all() or (frequencies.any() and not values.any()):
            raise ResponseError("its response is zero or not finite")
        return values

    def _shape(self, frequencies_hz: NDArray[np.float64]) -> Spectrum:
        """The product of the stages, each at unit gain."""
        stages = self._response.response_stages
        shape = np.ones(len(frequencies_hz), dtype=complex)
        for stage in stages:
            shape *= _stage_shape(stage, frequencies_hz)
        return shape


def _stage_shape(stage: Any, frequencies_hz: NDArray[np.float64]) -> Spectrum:
    kind = getattr(stage, "pz_transfer_function_type", "")
    if kind.startswith("LAPLACE"):
        s = 1j * frequencies_hz * (1.0 if "HERTZ" in kind else 2 * np.pi)
        zeros, poles = (
            np.prod(s[:, None] - np.array(roots, dtype=complex), axis=1)
            for roots in (stage.zeros, stage.poles)
        )
        return (stage.normalization_factor or 1.0) * zeros / np.where(poles == 0, np.inf, poles)
    if not any(getattr(stage, part, None) for part in _FILTER_PARTS):
        return np.ones(len(frequencies_hz), dtype=complex)
    return _evalresp_shape(stage, frequencies_hz)


def _evalresp_shape(stage: Any, frequencies_hz: NDArray[np.float64]) -> Spectrum:
    """A digital or tabulated stage, by ObsPy's evalresp, which knows their conventions for delay."""
    from obspy.core.inventory import response

    alone = copy(stage)
    alone.stage_sequence_number, alone.stage_gain = 1, 1.0
    alone.stage_gain_frequency = stage.stage_gain_frequency or 0.0
    alone.input_units, alone.output_units = "M/S", "COUNTS"
    sensitivity = response.InstrumentSensitivity(1.0, alone.stage_gain_frequency, "M/S", "COUNTS")
    try:
        with warnings.catch_warnings(action="ignore"):
            return response.Response(
                instrument_sensitivity=sensitivity, response_stages=[alone]
            ).get_evalresp_response_for_frequencies(
                frequencies_hz, output="DEF", hide_sensitivity_mismatch_warning=True
            )
    except Exception as error:  # evalresp raises whatever its C code met
        raise ResponseError(
            f"stage {stage.stage_sequence_number} of its response is broken: {error}"
        ) from error
