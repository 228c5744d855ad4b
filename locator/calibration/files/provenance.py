"""Names and comments that are safe in the line-based formats of other programs."""

import re

from locator.calibration.calibration import Calibration
from locator.times import format_time


def word(text: str) -> str:
    """A station code or phase as one word that is also safe as part of a file's name."""
    return re.sub(r"[^\w'+-]", "_", text)


def station_code(station: str) -> str:
    """The code without its network, which these formats have no place for."""
    return word(station.rpartition(".")[2])


def comments(calibration: Calibration, *lines: str) -> list[str]:
    created = format_time(calibration.created) if calibration.created else "unknown"
    lines += (f"Written by Seisloci. Source: {calibration.source or 'unknown'}. Learnt: {created}.",)
    return [f"# {' '.join(line.split())}".rstrip() for line in lines]
