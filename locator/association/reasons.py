"""Why a pick belongs to no event, and why an event may not be real."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from locator.association.candidates import Candidate
    from locator.association.selection import Chooser

NO_STATION, NO_ONSET, REPEAT, CODA, WEAK, ALONE = "station", "onset", "repeat", "coda", "weak", "alone"
TAKEN = "taken"
REASONS = {
    ALONE: "Too few stations have a pick that fits one source with it.",
    WEAK: "It fits a source with other picks, but chance explains them as well.",
    CODA: "It lies in the wave train of an event, and fits none of its phases.",
    REPEAT: "An event has a better pick of the same onset.",
    TAKEN: "It fits a source only with picks that other events have.",
    NO_ONSET: "It is switched off, or is no onset of a phase that is associated.",
    NO_STATION: "Its station is unknown at that time.",
}


# A candidate with less evidence than this is not worth a mention.
_NEAR_MISS = -8.0


def of_picks(chooser: "Chooser") -> list[str]:
    """For each pick of the pool, the reason that holds if no event has it in the end."""
    onsets, missed = chooser.onsets, chooser.best_missed
    causes = {
        REPEAT: onsets["owner"] >= 0,
        CODA: chooser.in_coda,
        WEAK: missed > _NEAR_MISS,
    }
    reasons = np.select(list(causes.values()), list(causes), np.where(onsets["coda"] > 0, CODA, ALONE))
    return list(reasons.tolist())


def doubt(event: "Candidate") -> str:
    """Why the event's reality is in doubt; nothing if it is not."""
    if event.evidence - event.handicap >= event.profile.association.sure_evidence:
        return ""
    stations = len(set(event.rows["site"].tolist()))
    seen = f"{len(event.rows)} picks at {stations} stations"
    if event.evidence >= event.profile.association.sure_evidence:
        return f"Its {seen} see it from afar, and a burst of picks from nearby would look much the same."
    return f"Its {seen} may fit by chance: the odds against that are only {_odds(event.evidence)}."


def _odds(evidence: float) -> str:
    ratio = float(np.exp(min(abs(evidence), 20.0)))
    rounded = f"{float(f'{ratio:.1g}'):,.0f}"
    return f"{rounded} to 1" if evidence >= 0 else f"1 to {rounded}"
