"""The settings of a profile, in groups."""

import math
from dataclasses import dataclass
from typing import ClassVar

from locator.errors import InputError
from locator.model import MAX_DEPTH_KM, MIN_DEPTH_KM
from locator.profile.declaration import Group, setting
from locator.profile.tables import tidy_table

PICKER_NAMES = ("auto", "classic", "phasenet")
SCALE_NAMES = ("mb", "ML", "mb_DTV", "Ms", "Mw", "Md")


@dataclass(frozen=True, kw_only=True)
class SearchSettings(Group):
    """Where the locator looks for a source, and what it expects."""

    title: ClassVar[str] = "Search"

    min_depth_km: float = setting(
        MIN_DEPTH_KM,
        "Minimum depth (km)",
        "Below sea level. No free depth is shallower.",
        low=MIN_DEPTH_KM,
        high=MAX_DEPTH_KM,
    )
    max_depth_km: float = setting(
        MAX_DEPTH_KM, "Maximum depth (km)", "No free depth is deeper.", low=MIN_DEPTH_KM, high=MAX_DEPTH_KM
    )
    confine: bool = setting(
        False,
        "Keep to the region",
        "Where a place inside the region fits the picks, places outside it are not offered.",
    )
    seismicity_prior: bool = setting(
        True,
        "Seismicity prior",
        "Known seismicity helps to rank the places that fit. It never does for a man-made event.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_depth_km >= self.max_depth_km:
            raise InputError("the minimum depth must be less than the maximum")


@dataclass(frozen=True, kw_only=True)
class ErrorScales(Group):
    """Multiples of the usual errors."""

    title: ClassVar[str] = "Errors"

    reading: float = setting(
        1.0, "Reading error", "Times the usual error of a pick that states none.", low=0.001, high=100
    )
    model: float = setting(
        1.0,
        "Model error",
        "Times the usual error of a predicted travel time; 0.01 where the medium is known.",
        low=0.001,
        high=100,
    )


@dataclass(frozen=True, kw_only=True)
class MagnitudeSettings(Group):
    """Which scales are computed and preferred, and their coefficients.

    ML's defaults are IASPEI's, after Hutton and Boore (1987), and Md's are those of Lee and others (1972).
    """

    title: ClassVar[str] = "Magnitudes"

    scales: tuple[str, ...] = setting(
        SCALE_NAMES, "Scales", "Those that are computed, in order of preference.", choices=SCALE_NAMES
    )
    ml_spreading: float = setting(
        1.11, "ML: a", "In ML = log A + a log R + b R + c, with A in nm and R in km.", low=0, high=5
    )
    ml_attenuation_per_km: float = setting(0.00189, "ML: b (per km)", "Attenuation.", low=-0.1, high=1)
    ml_constant: float = setting(-2.09, "ML: c", "For a Wood-Anderson of gain 1.", low=-10, high=10)
    ml_table: str = setting(
        "",
        "ML: table",
        "In place of the formula: hypocentral km and log A0, for A in mm, as in 0 -1.3; 60 -2.8; 400 -4.5.",
        tidy=tidy_table,
    )
    dtv_spreading: float = setting(
        2.4, "mb_DTV: a", "In mb_DTV = log A + a log Δ + c, with A in nm and Δ in km.", low=-5, high=10
    )
    dtv_constant: float = setting(-3.95, "mb_DTV: c", "Station terms are added to it.", low=-30, high=30)
    dtv_table: str = setting(
        "",
        "mb_DTV: table",
        "In place of the formula: km and what is added to log A, as in 200 2.9; 1000 3.3; 3000 3.6.",
        tidy=tidy_table,
    )
    md_constant: float = setting(
        -0.87, "Md: a", "In Md = a + b log τ + c Δ, with τ in s and Δ in km.", low=-20, high=20
    )
    md_duration: float = setting(2.0, "Md: b", "The factor of log τ.", low=0.1, high=10)
    md_distance_per_km: float = setting(0.0035, "Md: c (per km)", "For epicentral distance.", low=-1, high=1)
    mw_wave: str = setting("S", "Mw: wave", "Whose spectra are fitted.", choices=("S", "P"))
    mw_preferred_from: float = setting(
        3.5,
        "Mw: preferred from",
        "An Mw of this or more, from three stations, goes before the other scales. 10 means never.",
        low=-10,
        high=10,
    )


def ml_correction(settings: MagnitudeSettings, range_km: float) -> float:
    """What ML's formula adds to log A at a hypocentral distance."""
    decay = settings.ml_spreading * math.log10(range_km) + settings.ml_attenuation_per_km * range_km
    return decay + settings.ml_constant


@dataclass(frozen=True, kw_only=True)
class PickerSettings(Group):
    """How records are picked. What is left open is chosen from the spacing of the stations."""

    title: ClassVar[str] = "Picker"

    enabled: bool = setting(True, "Pick automatically", "New waveforms are scanned for onsets.")
    method: str = setting(
        "auto",
        "Picker",
        "With auto it is PhaseNet where its weights are installed, and otherwise the classical picker.",
        choices=PICKER_NAMES,
    )
    min_probability: float = setting(
        0.3, "Minimum probability", "Less gives more picks, true and false.", low=0.05, high=1
    )
    second_pass: bool = setting(
        True, "Second pass", "The phases that a located event predicts and lacks are looked for."
    )
    low_hz: float | None = setting(
        None, "Low corner (Hz)", "Of the classical picker's bands.", kind=float, low=0.001, high=10_000
    )
    high_hz: float | None = setting(
        None, "High corner (Hz)", "Of the classical picker's bands.", kind=float, low=0.001, high=10_000
    )
    short_s: float | None = setting(
        None,
        "Short window (s)",
        "One window after an onset, in place of three.",
        kind=float,
        low=0.001,
        high=10,
    )
    long_s: float | None = setting(
        None,
        "Long window (s)",
        "One window before an onset, in place of three.",
        kind=float,
        low=0.001,
        high=90,
    )
    ratio: float | None = setting(
        None,
        "Trigger ratio",
        "The least rise of power, in its best band, that makes an onset for the classical picker.",
        kind=float,
        low=1.001,
        high=1e6,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.low_hz and self.high_hz and self.low_hz >= self.high_hz:
            raise InputError("the band's low corner must be below its high corner")
        if self.short_s and self.long_s and self.short_s > self.long_s:
            raise InputError("the short window must not be longer than the long one")


@dataclass(frozen=True, kw_only=True)
class AssociationSettings(Group):
    """What a group of picks needs to become an event."""

    title: ClassVar[str] = "Association"

    min_stations: int = setting(3, "Minimum stations", "That picked an event.", low=1, high=1000)
    min_evidence: float = setting(
        0.0,
        "Minimum evidence",
        "The natural logarithm of the odds against the picks' fitting by chance.",
        low=-100,
        high=1000,
    )
    sure_evidence: float = setting(
        4.0,
        "Evidence beyond doubt",
        "An event with less is marked as doubtful, and raises only the alerts that ask for such events.",
        low=-100,
        high=1000,
    )
