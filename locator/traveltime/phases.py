"""The phases that locate, and the many ways in which bulletins spell them."""

import re
from functools import lru_cache

# "P" and "S" are the first arrival of their type. Other names follow the IASPEI list (Storchak et al. 2003).
PHASES = (
    *("P", "Pg", "Pb", "Pn", "Pdiff", "PKPdf", "PKPbc", "PKPab", "PKiKP", "PP", "PcP", "ScP"),
    *("pP", "sP", "pPKPdf"),
    *("S", "Sg", "Sb", "Sn", "Sdiff", "SKS", "SS", "ScS", "PcS", "pS", "sS"),
    *("Lg", "Rg", "T", "I"),
)
PHASE_INDEX = {phase: index for index, phase in enumerate(PHASES)}

# Guided waves: (group velocity in km/s, greatest distance in degrees). T runs in the ocean's sound channel
# and I in the air.
CONSTANT_SPEED = {"Lg": (3.5, 30.0), "Rg": (3.0, 6.0), "T": (1.48, 180.0), "I": (0.33, 180.0)}

# Phases that reach the station as shear waves.
ARRIVES_AS_S = frozenset({"S", "Sg", "Sb", "Sn", "Sdiff", "SKS", "SS", "ScS", "PcS", "pS", "sS", "Lg"})

_SPELLINGS = {
    "P": "P1 Pm",
    "Pb": "P*",
    "Pdiff": "Pdif Dif Diff",
    "PKPdf": "PKP PKIKP PKP1 P' P'df",
    "PKPab": "PKP2 PKP2ab",
    "PKPbc": "PKP2bc",
    "PKiKP": "PKPcd",
    "PP": "PR1",
    "pP": "AP",
    "sP": "XP",
    "pPKPdf": "pPKP pPKIKP APKP",
    "S": "S1",
    "Sb": "S*",
    "Sdiff": "Sdif",
    "SKS": "SKSac SKSdf SKIKS",
    "SS": "SR1",
    "sS": "XS",
    "Lg": "Lg1 Lg2",
    "T": "TPhase",
    "I": "Air Sound Acoustic",
}
_EXACT = {name: phase for phase in PHASES for name in (phase, *_SPELLINGS.get(phase, "").split())}
# Where only case tells names apart, one written all in one case is the commoner phase. PM marks the largest
# swing in old bulletins, and SP and PS are conversions: none is an onset that these tables hold.
_CASELESS = {name.upper(): phase for name, phase in _EXACT.items()} | {
    **{"PP": "PP", "SS": "SS", "PKIKP": "PKPdf", "PD": "P", "PC": "P", "PU": "P"},
    **{"PM": "", "SP": "", "PS": "", "PPKP": "", "I": ""},
}
# A leading letter for the onset's sharpness, and a trailing sign for its polarity.
_ONSET = re.compile(r"^[iIeEqQ]\s*(?=[PSLRTpslrtAX])")
_MARKS = re.compile(r"[()\[\]?]|[+-]$")


@lru_cache(maxsize=1024)
def canonical_phase(reported: str) -> str:
    """The name in :data:`PHASES` for a reported one, or ``""`` where it is no phase that locates."""
    name = _MARKS.sub("", reported.strip()).strip()
    for candidate in (name, _ONSET.sub("", name)):
        if candidate in _EXACT:
            return _EXACT[candidate]
        if candidate.upper() in _CASELESS:
            return _CASELESS[candidate.upper()]
    return ""
