"""Magnitude–yield relations of test sites."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from locator.errors import InputError
from locator.source.spectra import MEDIA
from locator.statistics import CONFIDENCE, SIGMAS_FOR_90

MIN_SHOTS = 3
# Magnitude grows about as log yield does. A fit far from that says the shots span too little to fit.
PLAUSIBLE_SLOPES = (0.3, 2.0)


@dataclass(frozen=True, slots=True, kw_only=True)
class Yield:
    """An estimate in kilotons with its 90% interval, and what it takes for granted."""

    kt: float
    low_kt: float
    high_kt: float
    site: str
    assumptions: tuple[str, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Relation:
    """mb = intercept + slope · log10(yield in kt), with ``sigma`` the scatter in mb.

    ``t_star_s`` and ``medium`` correct the spectra. ``shots`` lists the magnitudes and yields of a fit.
    """

    name: str
    intercept: float
    slope: float
    sigma: float
    t_star_s: float
    medium: str
    basis: str
    shots: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        if self.medium not in MEDIA:
            raise InputError(f"the medium must be {' or '.join(MEDIA)}, not {self.medium!r}")
        if not 0 <= self.t_star_s <= 2:
            raise InputError("t* must lie between 0 and 2 s")

    @property
    def formula(self) -> str:
        return f"mb = {self.intercept:.2f} + {self.slope:.2f} log Y"

    def yield_kt(self, magnitude: float) -> float:
        return 10 ** ((magnitude - self.intercept) / self.slope)

    def estimate(self, magnitude: float, uncertainty: float = 0.0, assumptions: Sequence[str] = ()) -> Yield:
        """The yield at a magnitude with this standard error."""
        kt = self.yield_kt(magnitude)
        notes = [
            "A fully coupled underground explosion; a cavity or dry porous rock makes the true yield larger.",
            f"{self.formula}, with a scatter of {self.sigma:.2f}: {self.basis}.",
            f"A {self.medium} source and t* = {self.t_star_s:g} s.",
            *assumptions,
        ]
        quantile = (1 + CONFIDENCE) / 2
        spread = SIGMAS_FOR_90 * self.sigma
        if self.shots:
            known = np.log10([shot_kt for _, shot_kt in self.shots])
            leverage = 1 / len(known) + (math.log10(kt) - known.mean()) ** 2 / (len(known) * known.var())
            spread = stats.t.ppf(quantile, len(known) - 2) * self.sigma * math.sqrt(1 + leverage)
            if not known.min() <= math.log10(kt) <= known.max():
                notes.append(
                    f"The relation holds beyond its shots, of {10 ** known.min():g}–{10 ** known.max():g} kt."
                )
        factor = 10 ** min(math.hypot(spread, SIGMAS_FOR_90 * uncertainty) / self.slope, 6.0)
        return Yield(kt=kt, low_kt=kt / factor, high_kt=kt * factor, site=self.name, assumptions=tuple(notes))


NEVADA = Relation(
    name="Nevada",
    intercept=3.71,
    slope=0.89,
    sigma=0.09,
    t_star_s=0.4,
    # The paper takes the granite source for shots below the water table, even in tuff.
    medium="granite",
    basis="shots in tuff and rhyolite below the water table (Gupta and others 1984, eq. 3)",
)
SHAGAN = Relation(
    name="Shagan",
    intercept=3.99,
    slope=1.0,
    # The paper gives none. This is the scatter of its table 2 about the relation.
    sigma=0.16,
    t_star_s=0.15,
    medium="granite",
    basis="hard rock, with 150 kt at mb 6.17 (Gupta and others 1984, eq. 7)",
)
RELATIONS = (NEVADA, SHAGAN)
_OTHER_NAMES = {"nts": NEVADA, "semipalatinsk": SHAGAN, "shagan river": SHAGAN, "balapan": SHAGAN}


def named_relation(name: str) -> Relation | None:
    """A published relation by its name, in any letter case."""
    names = {relation.name.lower(): relation for relation in RELATIONS} | _OTHER_NAMES
    return names.get(name.strip().lower())


def fit_relation(
    name: str,
    shots: Sequence[tuple[float, float]],
    *,
    t_star_s: float = SHAGAN.t_star_s,
    medium: str = "granite",
) -> Relation:
    """Fit magnitude to log yield by least squares, from pairs of mb and known yield in kt."""
    if len(shots) < MIN_SHOTS:
        raise InputError(
            f"a relation needs at least {MIN_SHOTS} shots of known yield; there are {len(shots)}"
        )
    magnitudes, yields_kt = np.array(shots, dtype=float).T
    if not (np.isfinite([magnitudes, yields_kt]).all() and (yields_kt > 0).all()):
        raise InputError("every shot needs a magnitude and a yield above zero")
    if np.ptp(yields_kt) == 0:
        raise InputError("the shots all have one yield, so they give no slope")
    slope, intercept = np.polyfit(np.log10(yields_kt), magnitudes, 1)
    if not PLAUSIBLE_SLOPES[0] <= slope <= PLAUSIBLE_SLOPES[1]:
        raise InputError(
            f"the shots give a slope of {slope:.2f}, where about 1 is expected; check them, or add "
            "larger and "
            "smaller ones"
        )
    residuals = magnitudes - intercept - slope * np.log10(yields_kt)
    return Relation(
        name=name,
        intercept=float(intercept),
        slope=float(slope),
        sigma=float(residuals.std(ddof=2)),
        t_star_s=t_star_s,
        medium=medium,
        basis=f"fitted to {len(shots)} shots of known yield",
        shots=tuple((float(magnitude), float(kt)) for magnitude, kt in shots),
    )
