"""Automatic picks from records.

Every picker is a :class:`Picker`. :func:`site_picker` builds the one for a station or an array from a
profile's settings, and what those leave open follows from :func:`spacing_km`.
"""

from locator.picking.array import ArrayPicker
from locator.picking.protocol import Picker
from locator.picking.site import SitePicker, site_picker
from locator.picking.sta_lta import StaLtaPicker
from locator.picking.trigger import spacing_km

__all__ = ["ArrayPicker", "Picker", "SitePicker", "StaLtaPicker", "site_picker", "spacing_km"]
