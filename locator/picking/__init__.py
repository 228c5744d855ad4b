"""Automatic picks from records.

Every picker is a :class:`Picker`. :func:`site_picker` builds the one for a station or an array from a
profile's settings, and what those leave open follows from :func:`spacing_km`.
"""

from locator.picking.array import ArrayPicker
from locator.picking.classic import ClassicPicker
from locator.picking.phasenet import PhaseNetPicker
from locator.picking.protocol import Picker
from locator.picking.scale import spacing_km
from locator.picking.site import SitePicker, site_picker
from locator.picking.stations import pick_records

__all__ = [
    "ArrayPicker",
    "ClassicPicker",
    "PhaseNetPicker",
    "Picker",
    "SitePicker",
    "pick_records",
    "site_picker",
    "spacing_km",
]
