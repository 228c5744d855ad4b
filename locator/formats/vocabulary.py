"""The words that formats use for stations, polarities, onsets, amplitude scales and kinds of event."""

import math

from locator.inventory import Codes, split_label
from locator.model import Pick

_POLARITIES = {
    **dict.fromkeys(("positive", "c", "u", "+", "up", "compression", "1", "+1", "1.0"), "positive"),
    **dict.fromkeys(("negative", "d", "-", "down", "dilatation", "-1", "-1.0"), "negative"),
    "undecidable": "undecidable",
}
_ONSETS = {key: word for word in ("impulsive", "emergent", "questionable") for key in (word, word[0])}
_SCALES = {
    "mb": "mb",
    "mb_dtv": "mb_DTV",
    "mbdtv": "mb_DTV",
    **dict.fromkeys(("ml", "mlv", "mlh", "mlc", "mlr"), "ML"),
    "ms": "Ms",
    "ms_20": "Ms",
    "ms20": "Ms",
}

# The codes of IMS1.0, ISF and GSE2: known or suspected, then the kind.
_KINDS = {
    "e": "earthquake",
    "r": "rock burst",
    "i": "induced or triggered event",
    "m": "mining explosion",
    "h": "chemical explosion",
    "x": "experimental explosion",
    "n": "nuclear explosion",
}
BULLETIN_EVENT_TYPES = {
    **{certainty + letter: kind for certainty in "ks" for letter, kind in _KINDS.items()},
    "de": "earthquake",
    "fe": "earthquake",
    "ls": "landslide",
}


def station_codes(label: str, network: str = "") -> Codes:
    """The codes in a name such as ``IU.ANMO.00.BHZ`` or ``IU_ANMO``.

    One that may as well be a code by itself, as ``ST_01`` or ``1.5``, stays whole; an inventory tries both.
    """
    codes = split_label(label)
    if codes is None or (network and codes.network.upper() != network.upper()):
        return Codes(network, label)
    parts = label.count(".") or label.count("_")
    if "." in label:
        certain = parts > 1 or not (codes.network + codes.station).isdigit()
    else:
        certain = len(codes.network) == 2 and len(codes.station) > 2 and (parts > 1 or label[3].isalpha())
    return codes if certain or network or label.startswith("FDSN:") else Codes(network, label)


def polarity(text: str) -> str:
    return _POLARITIES.get(text.lower(), "")


def onset(text: str) -> str:
    return _ONSETS.get(text.lower(), "")


def amplitude_scale(name: str) -> str:
    """Our name for the scale that a magnitude type or an amplitude phase (IAML, AMB) stands for, if any."""
    if name.removeprefix("I").removeprefix("A") == "mB":  # the broadband scale, read on velocity
        return ""
    key = name.lower()
    return _SCALES.get(key) or _SCALES.get(key.removeprefix("i").removeprefix("a"), "")


def is_velocity_reading(phase: str) -> bool:
    """IASPEI's IVmB_BB and IVMs_BB are reported in nm/s."""
    return phase.upper().startswith("IVM")


def amplitude_of(phase: str, reported: float | None, period_s: float | None) -> tuple[float | None, str]:
    """The displacement in nm that a bulletin's amplitude stands for, and the scale that its phase names."""
    if reported is None or reported < 0:
        return None, ""
    if is_velocity_reading(phase):
        return (reported * period_s / math.tau, phase[2:]) if period_s else (None, "")
    return reported, amplitude_scale(phase)


def reported_amplitude(pick: Pick) -> float | None:
    """The inverse of :func:`amplitude_of`."""
    if pick.amplitude_nm is not None and pick.period_s and is_velocity_reading(pick.phase):
        return pick.amplitude_nm * math.tau / pick.period_s
    return pick.amplitude_nm
