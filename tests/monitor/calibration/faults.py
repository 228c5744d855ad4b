"""A site that has stations, a model and picks, and no origin of anyone's."""

from dataclasses import replace

import numpy as np

from locator.geodesy import KM_PER_DEG
from locator.profile import Profile
from locator.synthetic.fault_network import USED_MODEL
from monitor.events.models import Event
from monitor.events.services.ingest import store_events
from monitor.profiles import services as profiles
from monitor.stations.services import import_stations


def store_network(network, count=None):
    import_stations(network.stations)
    profiles.save_profile(profiles.default_row(), Profile(model=USED_MODEL), "admin")
    store_picks(network.events[:count])


def store_picks(events):
    store_events(
        [replace(each, origins=()) for each in events], source="a simulation", synthetic=True, locate=True
    )


def relative_error_km(network):
    """The median distance in space from the truth, less the common shift."""
    truth = {each.id: each.origin for each in network.events}
    offsets_km = np.array(
        [
            (
                KM_PER_DEG * (event.longitude - true.longitude) * np.cos(np.radians(true.latitude)),
                KM_PER_DEG * (event.latitude - true.latitude),
                event.depth_km - true.depth_km,
            )
            for event in Event.objects.all()
            if (true := truth[event.public_id])
        ]
    )
    return np.median(np.linalg.norm(offsets_km - np.median(offsets_km, axis=0), axis=1))
