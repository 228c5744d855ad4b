"""All that a network chooses.

A :class:`Profile` holds a velocity model and groups of settings, and may have a :class:`Region`.
:class:`Profiles` is a default for the whole Earth with regional ones over it. Each setting is declared once,
in ``settings``, with its limits and help; the file, the forms and the API are made from that declaration.
"""

from locator.profile.profiles import Profile, Profiles
from locator.profile.region import Region
from locator.profile.settings import (
    AssociationSettings,
    ErrorScales,
    MagnitudeSettings,
    PickerSettings,
    SearchSettings,
)

__all__ = [
    "AssociationSettings",
    "ErrorScales",
    "MagnitudeSettings",
    "PickerSettings",
    "Profile",
    "Profiles",
    "Region",
    "SearchSettings",
]
