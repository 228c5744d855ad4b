"""The synthetic regional network as files, for the tutorial."""

import io
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from locator.errors import InputError
from locator.formats import write_events, write_stations
from locator.synthetic.scenes import month

START = datetime(2020, 1, 1, tzinfo=UTC)
EVENT_COUNT, KNOWN_COUNT = 40, 30


def write_files(folder: Path) -> list[Path]:
    """Stations, picks, and the true origins of the first events. No file is overwritten."""
    stations = month.stations(since=START - timedelta(days=365))
    events = list(month.events(stations, START, EVENT_COUNT))
    texts = {name: io.StringIO() for name in ("stations", "arrivals", "truth")}
    write_stations(stations, "csv", texts["stations"])
    write_events([replace(event, origins=()) for event in events], "arrivals", texts["arrivals"])
    write_events(events[:KNOWN_COUNT], "csv", texts["truth"])
    paths = [folder / f"synthetic-{name}.csv" for name in texts]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, text in zip(paths, texts.values(), strict=True):
            with path.open("x", encoding="utf-8") as stream:
                stream.write(text.getvalue())
    except OSError as error:
        raise InputError(f"{error.strerror}; choose another --folder", str(error.filename)) from error
    return paths
