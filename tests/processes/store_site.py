"""Writes this version's stored site: a little of everything, which all later versions must open."""

import argparse
import io
import sys
import tempfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from importlib import metadata
from importlib.resources import files
from pathlib import Path

import obspy

from locator.model import Event, FocalMechanism, LayeredModel, Origin
from locator.profile import Profile, Region
from locator.synthetic.scenes import recorded
from monitor.commands.site import site_command

TARGET = Path(__file__).parent / "stored_sites" / f"{metadata.version('seisloci')}.zip"


def store_settings(admin):
    from monitor.events.services import ingest
    from monitor.live import reception, set_aside
    from monitor.live.models import Feed
    from monitor.live.services import save_feed
    from monitor.maps.models import Layer
    from monitor.maps.services import add_layer
    from monitor.profiles import services as profiles
    from monitor.retention.models import Policy
    from monitor.retention.services import set_policy

    profiles.update_site(admin, name="A stored site", agency="STO", home=[30, -120, 40, -110])
    crust = LayeredModel(name="Crust", tops_km=(0, 30), vp_km_s=(6.0, 8.0), vs_km_s=(3.5, 4.6))
    profiles.save_profile(None, Profile(name="Local", region=Region.circle(50, 7, 100), model=crust), "admin")
    feed = Feed(name="Ring", kind="seedlink", address="ring.invalid", streams="XX.ABC", enabled=False)
    reception.expect(save_feed(feed, admin), {})
    set_aside.keep_records(feed, [("XX.ABC..HHZ", "its time lies in the future", bytes(range(256)))])
    set_policy(Policy(pk=1, job_days=36500), admin)
    fault = io.BytesIO(b'{"type": "LineString", "coordinates": [[7, 50], [7.2, 50.3]]}')
    add_layer(admin, Layer(name="A synthetic fault"), fault, "fault.geojson")
    origin = Origin(time=datetime(2020, 2, 2, tzinfo=UTC), latitude=50.1, longitude=7.1, author="STO")
    mechanism = FocalMechanism(strike=150, dip=60, rake=-90)
    report = Event(id="synthetic-mechanism", origins=(origin,), mechanisms=(mechanism,))
    ingest.store_events([report], source="a simulation", synthetic=True)


@site_command
def store(arguments):
    from monitor.accounts.roles import Role
    from monitor.accounts.services import create_token, create_user
    from monitor.events import convert, models, services
    from monitor.events.services import ingest
    from monitor.examples import month
    from monitor.examples.registry import examples
    from monitor.jobs.runner import run_pending
    from monitor.operations.backup import write_backup
    from monitor.relocation import services as relocations
    from monitor.stations.services import import_file
    from monitor.waveforms import archive

    admin = create_user("admin", Role.ADMIN, "stored site")
    create_token(create_user("analyst", Role.ANALYST), "a script")
    import_file((files("obspy") / "core/data/BW_RJOB__EHZ.xml").read_bytes(), name="RJOB.xml", user=admin)
    archive.store(obspy.read().select(channel="EHZ"))
    month.EVENT_COUNT = 3
    for example in examples():
        example.load()
    run_pending()
    # What was measured in these waveforms stays. They themselves would make the file large.
    archive.remove(recorded.CODE)

    event = models.Event.objects.get(public_id="synthetic-01")
    rows, picks = convert.current_picks(event)
    with services.changing(event.pk, "analyst", "commit") as edit:
        services.revise_picks(edit, [(rows[0], replace(picks[0], polarity="positive"))])
        services.review(edit, "confirmed", event_type="earthquake", comment="Synthetic; δt fits.")
    ingest.store_loose_picks([replace(picks[0], station="LOOSE")])
    ingest.store_loose_picks([replace(pick, time=pick.time - timedelta(days=40)) for pick in picks])
    store_settings(admin)
    run_pending()
    relocations.start(cause="calibration", title="Under no calibration", events=[event.pk], author="admin")
    run_pending()
    TARGET.parent.mkdir(exist_ok=True)
    write_backup(TARGET)
    TARGET.chmod(0o644)


if __name__ == "__main__":
    if TARGET.exists():
        sys.exit(f"{TARGET} exists, and a released site never changes. Raise the version first.")
    with tempfile.TemporaryDirectory() as folder:
        store(argparse.Namespace(data_dir=folder))
