"""Which of a station's channels stands for its health."""

# SEED instrument codes: high-gain and low-gain seismometers, and geophones.
_SEISMOMETERS = ("H", "L", "P")


def channel_rank(code: str, rate_hz: float) -> tuple[bool, bool, int]:
    """The highest is taken: a vertical before others, then a seismometer's, then the fastest sampled."""
    return code.endswith("Z"), code[1:2] in _SEISMOMETERS, round(rate_hz)
