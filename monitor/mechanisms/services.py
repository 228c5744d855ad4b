"""Solving an event's first motions, and storing the families that fit."""

from collections.abc import Sequence

from locator import model
from locator.location import Options
from locator.mechanism import FirstMotion, MechanismSolution, first_motions, solve_mechanism
from locator.mechanism.reversals import without_reversed
from monitor.events import convert, setup, summary
from monitor.events import services as events
from monitor.events.models import AUTOMATIC_AUTHOR, Event, FocalMechanism
from monitor.events.services.locate import options_of
from monitor.profiles.queries import current_profiles
from monitor.profiles.services import version_of


def solve(picks: Sequence[model.Pick], origin: model.Origin | None, options: Options) -> MechanismSolution:
    """The site's one way to a mechanism, for a trial and for storing alike."""
    if origin is None:
        return MechanismSolution(quality="F", message="A mechanism needs an origin.", motions=())
    return solve_mechanism(event_motions(picks, origin, options))


def event_motions(picks: Sequence[model.Pick], origin: model.Origin, options: Options) -> list[FirstMotion]:
    motions = first_motions(picks, setup.network_inventory(picks), origin, options.model)
    return without_reversed(motions, getattr(options.corrections, "reversals", ()), origin.time)


def solve_stored(event: Event) -> tuple[MechanismSolution, list[str]]:
    """The solution for the preferred origin, and the keys of the picks that its motions count into."""
    rows, picks = convert.current_picks(event)
    origin = convert.to_origin(event.preferred_origin, rows) if event.preferred_origin else None
    return solve(picks, origin, options_of(event)), [str(row.pk) for row in rows]


def store_mechanisms(event: Event) -> MechanismSolution:
    """Ours supersede our earlier ones, and stand beside an agency's."""
    solution, _ = solve_stored(event)
    mechanisms = solution.to_mechanisms()
    with events.changing(event.pk, AUTOMATIC_AUTHOR, "size") as edit:
        current, origin = edit.event, edit.event.preferred_origin
        if origin is None or origin.pk != event.preferred_origin_id:
            return solution
        earlier = current.mechanisms.filter(reported=False, superseded=False)
        stored = [(row.origin_id, _gist(row)) for row in earlier.order_by("pk")]
        if stored != [(origin.pk, _gist(mechanism)) for mechanism in mechanisms]:
            earlier.update(superseded=True)
            version = version_of(current_profiles().at(origin.latitude, origin.longitude))
            for rank, mechanism in enumerate(mechanisms):
                columns = convert.columns(mechanism, convert.MECHANISM_FIELDS)
                FocalMechanism.objects.create(
                    event=current, origin=origin, prime=not rank, profile_version=version, **columns
                )
            current.preferred_mechanism = summary.best_mechanism(current)
    return solution


def _gist(mechanism: FocalMechanism | model.FocalMechanism) -> tuple[object, ...]:
    angles = (round(angle, 1) for angle in (mechanism.strike, mechanism.dip, mechanism.rake))
    return *angles, mechanism.quality, mechanism.polarity_count
