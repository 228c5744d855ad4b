"""Where the network is, and how far the site has been set up."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from django.urls import reverse

from locator import model
from locator.profile import Profiles
from locator.profile.proposal import Proposal, local_stations, propose
from monitor.events.models import Event, Pick
from monitor.events.setup import network_inventory
from monitor.profiles import models
from monitor.profiles import queries as profiles
from monitor.stations.models import Station
from monitor.waveforms.models import Segment

# Enough picks to show which stations a network uses.
MAX_PICKS_CONSULTED = 5000


@dataclass(frozen=True, slots=True)
class Step:
    title: str
    advice: str
    action: str
    url: str
    done: bool


def network_stations(event_ids: Iterable[int] | None = None) -> list[model.Station]:
    """The local network: the stations of these events' picks or of the latest, or without picks all.

    Picks go first because station files often list the whole world. Empty if the stations are not local.
    """
    picks = Pick.objects.exclude(event__example=True).order_by("-pk")
    if event_ids is not None:
        picks = picks.filter(event__in=list(event_ids))
    inventory = network_inventory(())
    named = picks.values_list("station", "time", "network")[:MAX_PICKS_CONSULTED]
    used = [station for row in named if (station := inventory.get(*row))]
    return local_stations(used or inventory.stations)


def proposal() -> Proposal | None:
    """A profile for the network's geometry, in the site's latest model."""
    found = propose(network_stations())
    latest = models.VelocityModel.objects.order_by("pk").last()
    return replace(found, profile=replace(found.profile, model=latest.value)) if found and latest else found


def exported_profiles() -> Profiles:
    return replace(profiles.current_profiles(), agency=profiles.agency())


def default_row() -> models.Profile:
    """The default profile's row, which is not stored until it has a version."""
    return models.Profile.objects.filter(is_default=True).first() or models.Profile(is_default=True)


def profile_rows() -> list[models.Profile]:
    return [default_row(), *models.Profile.objects.filter(is_default=False).select_related("current")]


def has_data() -> bool:
    if Event.objects.filter(example=False).exists():
        return True
    own = Station.objects.filter(example=False).values("code")
    return Segment.objects.filter(station__in=own).exists()


def steps() -> list[Step]:
    has_model = profiles.has_chosen_a_model() or models.VelocityModel.objects.exists()
    return [
        Step(
            "Stations",
            "StationXML, a table, or SEISAN's STATION0.HYP, which brings its velocity model too.",
            "Import stations",
            reverse("exchange:upload"),
            Station.objects.filter(example=False).exists(),
        ),
        Step(
            "Velocity model",
            "The first one serves the network's own area. Without one, events are located in ak135.",
            "Add a model",
            reverse("settings:new-model"),
            has_model,
        ),
        Step(
            "Agency",
            "The code that your exports carry.",
            "Name the agency",
            reverse("settings:site"),
            bool(profiles.agency()),
        ),
        Step(
            "First data",
            "A bulletin, picks or waveforms. A live feed can follow.",
            "Import data",
            reverse("exchange:upload"),
            has_data(),
        ),
    ]
