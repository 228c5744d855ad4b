"""Which of a station's channels stands for its health."""

from locator.channel_codes import is_seismometer


def channel_rank(code: str, rate_hz: float) -> tuple[bool, bool, int]:
    """The highest is taken: a vertical before others, then a seismometer's, then the fastest sampled."""
    return code.endswith("Z"), is_seismometer(code), round(rate_hz)
