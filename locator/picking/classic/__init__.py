"""The classical picker, which needs no weights.

:mod:`onsets` finds where the power of three components steps up, in several bands and at several time scales.
:mod:`shear` looks for each onset's S wave, and :mod:`phases` chooses the best reading of the whole sequence.
"""

from locator.picking.classic.picker import ClassicPicker

__all__ = ["ClassicPicker"]
