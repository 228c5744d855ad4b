"""The site's profiles, and the options that an event's origin goes with."""

from django.conf import settings

from locator.location import Options
from locator.model import MODEL_NAMES
from locator.profile import PickerSettings, Profile, Profiles
from monitor.events.calibrations import active_calibration
from monitor.events.models import Event


def current_profiles() -> Profiles:
    picker = PickerSettings(enabled=settings.WAVEFORM_DETECTION, **settings.WAVEFORM_TRIGGER)
    return Profiles(default=Profile(model=settings.LOCATOR_MODEL, picker=picker))


def options_of(event: Event) -> Options:
    """With the model of the event's preferred origin, and the calibration in force."""
    origin = event.preferred_origin
    model = origin.location.options.get("model") if origin and origin.location else None
    return Options.of(
        current_profiles().at(event.latitude, event.longitude),
        event.type,
        corrections=active_calibration().corrections,
        **({"model": model} if model in MODEL_NAMES else {}),
    )
