"""NonLinLoc's ``LOCDELAY station phase count delay``, whose delay is subtracted from the observed time."""

from locator.calibration.calibration import Calibration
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
    for term in sorted(calibration.times, key=lambda term: (term.station, term.phase)):
        delay_s = term.delay_from(*near)[0][0] if near else term.typical_delay()[0]
        lines.append(f"LOCDELAY {station_code(term.station)} {word(term.phase)} {term.count} {delay_s:.3f}")
    return "\n".join(lines) + "\n"
