"""The moment magnitude, from the displacement spectra of S or P.

``rock`` reads speeds and densities from a velocity model, ``spectra`` turns each station's records into a
spectrum of seismic moment, and ``brune`` fits the stations together. ``measurement`` does the whole job.
"""

from locator.moment.brune import Moment, StationFit, fit_moment
from locator.moment.measurement import measure_moment
from locator.moment.spectra import StationSpectrum

__all__ = ["Moment", "StationFit", "StationSpectrum", "fit_moment", "measure_moment"]
