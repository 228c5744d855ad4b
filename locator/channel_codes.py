"""What SEED's channel codes say of a sensor: the second letter its kind, and the last its direction."""

HORIZONTAL_LETTERS = "NE12RT"


def is_seismometer(channel: str) -> bool:
    """Of high gain or low gain, or a geophone."""
    return channel[1:2].upper() in ("H", "L", "P")


def is_accelerometer(channel: str) -> bool:
    """Older networks used the gravimeter's G for these."""
    return channel[1:2].upper() in ("N", "G")


def is_horizontal(channel: str) -> bool:
    return channel.upper().endswith(tuple(HORIZONTAL_LETTERS))
