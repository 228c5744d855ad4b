"""NonLinLoc's ``LOCDELAY station phase count delay``, whose delay is subtracted from the observed time."""

from collections import defaultdict

from locator.calibration.calibration import Calibration
from locator.calibration.files.network_files import mean_delay_s
from locator.calibration.files.provenance import comments, station_code, word
from locator.errors import InputError


def write_locdelay(calibration: Calibration, near: tuple[float, float] | None = None) -> str:
    if not calibration.times:
        raise InputError("this calibration has no travel-time terms; learn them with `calibrate times`")
    place = f"sources near {near[0]:g}, {near[1]:g}" if near else "the training sources, on average"
    lines = comments(
        calibration,
        "LOCDELAY station phase count delay_s; subtract the delay from the observed time.",
        f"For {place}, against {calibration.model} with ellipticity and elevation corrections.",
    )
    # NonLinLoc goes by a pick's own name, so a P that was taken for Pn needs a line as P too.
    by_name = defaultdict(list)
    for term in calibration.times:
        by_name[term.station, term.reported_as or term.phase].append(term)
    by_name.update({(term.station, term.phase): [term] for term in calibration.times})
    for (station, phase), terms in sorted(by_name.items()):
        count, delay_s = sum(term.count for term in terms), mean_delay_s(terms, near)
        lines.append(f"LOCDELAY {station_code(station)} {word(phase)} {count} {delay_s:.3f}")
    return "\n".join(lines) + "\n"
