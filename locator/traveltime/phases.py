"""The phases that locate, their families, and the many ways in which bulletins spell them."""

import re
from collections import Counter
from functools import lru_cache

from locator.errors import InputError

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

# The branches that a first P or S may be, from the nearest to the farthest.
BRANCHES = {"P": ("Pg", "Pb", "Pn", "Pdiff"), "S": ("Sg", "Sb", "Sn", "Sdiff")}
# The direct waves: the names of a station's first P and first S, short of the core.
FIRST_P = frozenset({"P", *BRANCHES["P"]})
FIRST_S = frozenset({"S", *BRANCHES["S"], "Lg"})
CORE_P = frozenset({"PKPdf", "PKPbc", "PKPab", "PKiKP"})
# The names that a record's first onset may have, at any distance.
FIRST_ONSETS = FIRST_P | CORE_P
CRUSTAL_P = frozenset({"Pg", "Pb"})
CRUSTAL_S = frozenset({"Sg", "Sb"})
MANTLE_P = FIRST_P - CRUSTAL_P
MANTLE_S = FIRST_S - CRUSTAL_S - {"Lg"}
DIFFRACTED = frozenset({"Pdiff", "Sdiff"})
DEPTH_P = frozenset({"pP", "sP", "pPKPdf"})
DEPTH_S = frozenset({"pS", "sS"})
# Phases that reach the station as shear waves, and those that leave the source so.
ARRIVES_AS_S = FIRST_S | DEPTH_S | {"SKS", "SS", "ScS", "PcS"}
LEAVES_AS_S = frozenset(phase for phase in PHASES if phase[0] in "Ss")

_SPELLINGS = {
    "P": "P1 Pm",
    "Pb": "P*",
    "Pdiff": "Pdif Dif Diff",
    "PKPdf": "PKP PKIKP PKP1 P' P'df",
    "PKPab": "PKP2 PKP2ab",
    "PKPbc": "PKP2bc",
    "PKiKP": "PKPcd",
    "PP": "PR1",
    "pP": "AP pPdif pPdiff",
    "sP": "XP sPdif sPdiff",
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
_MAX_NAMES_LISTED = 12
_OR = re.compile(r"[/|\\]|\s+or\s+", re.IGNORECASE)
_MARKS = re.compile(r"[()\[\]?]|[+-]$")


@lru_cache(maxsize=1024)
def canonical_phase(reported: str) -> str:
    """The name in :data:`PHASES` for a reported one, or ``""`` where it is no phase that locates.

    Of alternatives, such as ``P/PKP``, it is the first.
    """
    return next(iter(alternatives(reported)), "")


@lru_cache(maxsize=1024)
def alternatives(reported: str) -> tuple[str, ...]:
    """The phases that a name leaves open: one, or those of ``P/PKP``, ``Pn|Pg`` or ``pP or sP``."""
    phases = dict.fromkeys(_one_phase(part) for part in _OR.split(reported))
    return tuple(phase for phase in phases if phase)


def _one_phase(reported: str) -> str:
    name = _MARKS.sub("", reported.strip()).strip()
    for candidate in (name, _ONSET.sub("", name)):
        if candidate in _EXACT:
            return _EXACT[candidate]
        if candidate.upper() in _CASELESS:
            return _CASELESS[candidate.upper()]
    return ""


def unknown_phases(names: Counter[str]) -> str:
    """A remark on those of these names that are of no phase that locates; nothing if there are none."""
    unknown = [f"{name} ({count:,})" for name, count in names.most_common() if not canonical_phase(name)]
    listed = ", ".join(unknown[:_MAX_NAMES_LISTED]) + " and others" * (len(unknown) > _MAX_NAMES_LISTED)
    return f"not used for locating, having no travel times: the phases {listed}" if unknown else ""


def phase_index(reported: str) -> int:
    """A phase's place in :data:`PHASES`, and so in a model's tables."""
    if not (phase := canonical_phase(reported)):
        raise InputError(f"no travel times for phase {reported!r}; there are {', '.join(PHASES)}")
    return PHASE_INDEX[phase]


def wave_type(phase: str) -> str:
    """P or S for the direct waves, which analysts mistake for one another; otherwise nothing."""
    return phase[0] if phase in FIRST_P | FIRST_S and phase not in {*DIFFRACTED, "Lg"} else ""


def onset_type(reported: str) -> str:
    """P for any name of a record's first onset, S for any direct shear wave, and otherwise nothing."""
    phase = canonical_phase(reported)
    return "P" if phase in FIRST_ONSETS else "S" if phase in FIRST_S else ""
