"""Every screening test on every real event of known kind: ``python benchmarks/screening.py``."""

import math
from itertools import chain

from locator.arrays.detector import detect_waves
from locator.geodesy import KM_PER_DEG
from locator.waveforms import read_records, read_sensors
from tests.data_sets import data_set
from tests.locator.source import real_events


def main() -> None:
    data = data_set()
    kinds = {
        "earthquakes": chain(
            *(
                real_events.recorded(data / "records" / n)
                for n in ("ridgecrest", "iceland", "corinth", "grsn")
            ),
            real_events.bulletins(data),
            real_events.northridge(data),
            real_events.calaveras(data),
        ),
        "explosions": chain(
            real_events.nuclear_tests(data),
            real_events.located(data / "locate/nevada"),
            real_events.located(data / "truth/full", "dprk"),
            real_events.located(data / "local/finland", model=data / "local/finland/model.csv"),
        ),
    }
    for kind, screenings in kinds.items():
        events = list(screenings)
        print(f"{len(events)} {kind}: how many lean to an earthquake, to neither, and to an explosion")
        for key, counts in real_events.tally(events).items():
            print(
                f"  {key}:",
                *(counts[leaning] for leaning in ("earthquake", "neither", "explosion")),
                flush=True,
            )
    folder = data / "records/brp"
    records, _ = read_sensors(folder / "stations.csv").attach(read_records(folder / "waveforms.mseed"))
    print("Infrasound at BRP; InfraPy finds 18:07:05, 318°, 371 m/s")
    for pick in detect_waves(records, records[0].start, records[0].end, station="BRP"):
        print(
            f"  {pick.time:%H:%M:%S}, {pick.backazimuth:.0f}°, "
            f"{1000 * KM_PER_DEG / (pick.slowness_s_deg or math.nan):.0f} m/s"
        )


if __name__ == "__main__":
    main()
