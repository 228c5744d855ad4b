"""Writes this version's stored site: a little of everything, which all later versions must open."""

import argparse
import sys
import tempfile
from dataclasses import replace
from importlib import metadata
from importlib.resources import files
from pathlib import Path

import obspy

from monitor.commands.site import site_command

TARGET = Path(__file__).parent / "stored_sites" / f"{metadata.version('seisloci')}.zip"


@site_command
def store(arguments):
    from monitor.accounts.roles import Role
    from monitor.accounts.services import create_token, create_user
    from monitor.events import convert, services
    from monitor.events.models import Event
    from monitor.events.services import ingest
    from monitor.examples import month
    from monitor.examples.registry import examples
    from monitor.jobs.runner import run_pending
    from monitor.operations.backup import write_backup
    from monitor.stations.services import import_file
    from monitor.waveforms import archive

    admin = create_user("admin", Role.ADMIN, "stored site")
    create_token(create_user("analyst", Role.ANALYST), "a script")
    import_file((files("obspy") / "core/data/BW_RJOB__EHZ.xml").read_bytes(), name="RJOB.xml", user=admin)
    archive.store(obspy.read().select(channel="EHZ"))
    month.EVENT_COUNT = 3
    for example in examples():
        # Their waveforms would make the file large.
        if example.name != "waveforms":
            example.load()
    run_pending()

    event = Event.objects.get(public_id="synthetic-01")
    rows, picks = convert.current_picks(event)
    with services.changing(event.pk, "analyst", "commit") as edit:
        services.revise_picks(edit, [(rows[0], replace(picks[0], polarity="positive"))])
        services.review(edit, "confirmed", event_type="earthquake", comment="Synthetic; δt fits.")
    ingest.store_loose_picks([replace(picks[0], station="LOOSE")])
    run_pending()
    TARGET.parent.mkdir(exist_ok=True)
    write_backup(TARGET)
    TARGET.chmod(0o644)


if __name__ == "__main__":
    if TARGET.exists():
        sys.exit(f"{TARGET} exists, and a released site never changes. Raise the version first.")
    with tempfile.TemporaryDirectory() as folder:
        store(argparse.Namespace(data_dir=folder))
