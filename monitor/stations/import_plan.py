"""What an import would change. The preview shows this plan, and the import carries out the same one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from locator.formats.ledger import GOOD_ROWS_PER_ODD_ROW
from locator.inventory import MAX_HANDOVER, SAME_SITE_KM
from monitor.stations import checks, doubts, store
from monitor.stations.file_records import Incoming
from monitor.stations.models import Network
from monitor.stations.records import EARLIEST, LATEST, ChannelRecord, EpochRecord, StationRecord
from monitor.stations.store import StationChange
from monitor.text import count

_RESPONSE_FIELDS = (
    "fragment_id",
    "sensitivity",
    "sensitivity_frequency_hz",
    "sensitivity_unit",
    "stage_count",
)

_GEOMETRY_FIELDS = ("latitude", "longitude", "elevation_m", "depth_m", "azimuth", "dip", "sensor")


@dataclass(slots=True)
class ImportPlan:
    """With any refusal nothing is stored. Questions are asked in a preview, and are warnings otherwise."""

    incoming: Incoming
    added: list[StationChange] = field(default_factory=list)
    changed: list[StationChange] = field(default_factory=list)
    networks: dict[str, Network] = field(default_factory=dict)
    same: list[StationChange] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)

    @property
    def unchanged(self) -> int:
        return len(self.same)

    @property
    def summary(self) -> str:
        added = f"{count(len(self.added), 'station')} added"
        return f"{added}, {len(self.changed):,} changed, {self.unchanged:,} unchanged"


def plan_import(incoming: Incoming, *, only_new: bool = False) -> ImportPlan:
    """Merge a file into the inventory. That adds and corrects, and removes no epoch, channel or response."""
    plan = ImportPlan(incoming, questions=list(incoming.remarks))
    entries: dict[tuple[str, str], list[StationRecord]] = defaultdict(list)
    for entry in _settle_networks(plan):
        entries[entry.key].append(entry)
    stored = {
        record.key: (pk, record)
        for pk, record in store.load(store.with_codes(code for _, code in entries)).items()
    }
    namesakes, examples = defaultdict(list), store.example_ids()
    for (_, code), (stored_id, record) in stored.items():
        if stored_id not in examples:
            namesakes[code].append(record)
    faulty: list[StationChange] = []
    around = _neighbourhoods(incoming.entries)
    for key, group in entries.items():
        pk, before = stored.get(key, (None, None))
        epochs = [entry.epochs[0] for entry in group]
        if incoming.responses_only:
            known = [*(before.epochs if before else ()), *epochs]
            epochs = [_with_geometry(epoch, known, incoming.responses_only) for epoch in epochs]
        epochs, mended = _without_overlaps(_without_repeats(epochs))
        after = _merged(before, epochs) if before else group[0].with_epochs(epochs)
        change = StationChange(pk, before, after)
        if pk and (only_new or before == after):
            plan.same.append(change)
            continue
        (plan.changed if before else plan.added).append(change)
        plan.questions += [f"{after.label}: {text}" for text in mended]
        faults = checks.station_faults(after)
        plan.refusals += [f"{after.label}: {fault}" for fault in faults]
        if faults:
            faulty.append(change)
        else:
            asked = doubts.questions(before, after, around[key[0]], typed=False)
            asked += [] if before else doubts.namesake_questions(after, namesakes[key[1]])
            plan.questions += [
                f"{after.label}: {text}" for text in asked + checks.new_channel_faults(before, after)
            ]
    if faulty and len(faulty) * GOOD_ROWS_PER_ODD_ROW <= len(entries) - len(faulty):
        aside = {change.after.key for change in faulty}
        plan.added = [change for change in plan.added if change.after.key not in aside]
        plan.changed = [change for change in plan.changed if change.after.key not in aside]
        plan.questions, plan.refusals = (
            [*(f"Set aside {text}" for text in plan.refusals), *plan.questions],
            [],
        )
    elevations_m = [entry.epochs[0].elevation_m for entry in incoming.entries]
    if (plan.added or plan.changed) and doubts.all_in_kilometres(elevations_m):
        plan.questions.append(
            "Every elevation in the file is under 9 m. Are they in kilometres? Give metres."
        )
    return plan


def _settle_networks(plan: ImportPlan) -> Iterator[StationRecord]:
    """Choose the fields of each network, and yield the entries.

    Temporary networks reuse codes. One that began only after its code's holder ended, or the reverse,
    is another network, and its epochs keep it as a fragment of their own.
    """
    holders = {network.code.upper(): network for network in Network.objects.all()}
    reused = set()
    for network in plan.incoming.networks:
        holder = holders.setdefault(network.code.upper(), network)
        if (network.start or EARLIEST) < (holder.end or LATEST) and (holder.start or EARLIEST) < (
            network.end or LATEST
        ):
            plan.networks.setdefault(network.code.upper(), network)
        else:
            reused.add(network.fragment_id)
    for entry in plan.incoming.entries:
        (epoch,) = entry.epochs
        is_own = epoch.network_fragment_id and epoch.network_fragment_id not in reused
        yield entry.with_epochs([epoch.edited(network_fragment_id=None)]) if is_own else entry


def _without_repeats(epochs: Iterable[EpochRecord]) -> list[EpochRecord]:
    """Files that were joined list an epoch once for each of its channels, or simply twice."""
    distinct: dict[tuple[object, ...], EpochRecord] = {}
    for epoch in epochs:
        key = (epoch.start, epoch.end, epoch.position)
        distinct[key] = _corrected(distinct[key], epoch) if key in distinct else epoch
    return list(distinct.values())


def _without_overlaps(epochs: list[EpochRecord]) -> tuple[list[EpochRecord], list[str]]:
    """Data centres list a station once for each sensor, and end an epoch on the day that the next begins.

    Returns the epochs with a remark on each that was mended. Two places at one time are left for the checks.
    """
    kept: list[EpochRecord] = []
    remarks = []
    for epoch in sorted(epochs, key=lambda epoch: (epoch.since, epoch.until)):
        last = kept[-1] if kept else None
        if last is None or last.until <= epoch.since or epoch.until <= epoch.since:
            kept.append(epoch)
        elif (
            last.since < epoch.since and last.until < epoch.until and last.until - epoch.since <= MAX_HANDOVER
        ):
            remarks.append(f"The epoch {last.span} overlaps the next, and is ended where that starts.")
            kept[-1:] = [replace(last, end=epoch.start), epoch]
        elif last.distance_km(epoch) <= SAME_SITE_KM and _may_be_sensors(last, epoch):
            remarks.append(
                f"The entries {last.span} and {epoch.span} are of one site, and are stored as one."
            )
            ground, end = max(last, epoch, key=lambda each: each.elevation_m), last.end and epoch.end
            channels = _merged_channels(last.channels, epoch.channels)
            kept[-1] = replace(ground, start=last.start, end=end and max(last.until, end), channels=channels)
        else:
            kept.append(epoch)
    return kept, remarks


def _may_be_sensors(first: EpochRecord, second: EpochRecord) -> bool:
    """Two typed rows of one code with different places are more likely a slip than two sensors."""
    described = bool(first.fragment_id or first.channels)
    return described or first.position[:2] == second.position[:2]


def _with_geometry(epoch: EpochRecord, known: list[EpochRecord], bare: set[str]) -> EpochRecord:
    """A channel that brings only its response keeps the place and orientation that it is known to have."""
    described = [channel for each in known for channel in each.channels if channel.fragment_id not in bare]

    def completed(new: ChannelRecord) -> ChannelRecord:
        same = (
            old
            for old in described
            if old.label == new.label and old.since < new.until and new.since < old.until
        )
        old = next(same, None) if new.fragment_id in bare else None
        return replace(new, **{name: getattr(old, name) for name in _GEOMETRY_FIELDS}) if old else new

    return replace(epoch, channels=tuple(map(completed, epoch.channels)))


def _merged(stored: StationRecord, incoming: list[EpochRecord]) -> StationRecord:
    left = list(stored.epochs)
    if len(incoming) == 1 and _undated(row := incoming[0]) and len(left) > 1:
        # A bare position cannot say which of several epochs it corrects; near one, it says nothing new.
        near = any(row.distance_km(epoch) <= SAME_SITE_KM for epoch in left)
        return stored if near else stored.with_epochs([*left, row])
    merged = []
    for epoch in incoming:
        match = next(
            (old for old in left if old.start == epoch.start or _undated(old) or _undated(epoch)), None
        )
        left = [old for old in left if old is not match]
        merged.append(_corrected(match, epoch) if match else epoch)
    return stored.with_epochs(left + merged)


def _undated(epoch: EpochRecord) -> bool:
    return epoch.start is None and epoch.end is None


def _corrected(old: EpochRecord, new: EpochRecord) -> EpochRecord:
    dated = old if _undated(new) else new
    described = new if new.fragment_id else old
    epoch = old.edited(
        latitude=new.latitude,
        longitude=new.longitude,
        elevation_m=new.elevation_m,
        start=dated.start,
        end=dated.end,
        name=new.name or old.name,
        fragment_id=described.fragment_id,
        network_fragment_id=described.network_fragment_id,
    )
    return replace(epoch, channels=_merged_channels(epoch.channels, new.channels))


def _merged_channels(
    stored: tuple[ChannelRecord, ...], incoming: tuple[ChannelRecord, ...]
) -> tuple[ChannelRecord, ...]:
    channels = list(stored)
    places: dict[object, list[int]] = defaultdict(list)
    for index, channel in enumerate(stored):
        places[channel.key].append(index)
    for channel in incoming:
        if not places[channel.key]:
            channels.append(channel)
            continue
        old = stored[index := places[channel.key].pop(0)]
        kept = {name: getattr(old, name) for name in _RESPONSE_FIELDS if channel.detail < old.detail}
        channels[index] = replace(channel, id=old.id, **kept)
    return tuple(channels)


def _neighbourhoods(entries: list[StationRecord]) -> dict[str, doubts.Neighbourhood | None]:
    """By network: of the file's stations if they are enough to outvote a slip, else of the stored ones."""
    positions = defaultdict(list)
    for entry in entries:
        positions[entry.key[0]].append(entry.epochs[0].position)
    return {
        code: doubts.Neighbourhood.of(listed) if len(listed) > 2 else store.neighbourhood(code)
        for code, listed in positions.items()
    }
