"""Whether first motions are better explained by an explosion, which pushes every way, than by a fault."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from locator.mechanism.motions import FirstMotion
from locator.mechanism.posterior import weigh, wrong_shares


def log_odds_of_explosion(motions: Sequence[FirstMotion]) -> float:
    """The natural logarithm of the Bayes factor against any double couple, wrong polarities allowed for.

    Rays that leave close together, as distant ones do, can all be up for a fault too, and so give low odds.
    """
    wrong = wrong_shares(motions)
    up = np.array([motion.sign > 0 for motion in motions])
    by_factor = np.log(np.where(up, 1 - wrong, wrong)).sum(axis=1)
    return float(special.logsumexp(by_factor, b=1 / len(by_factor))) - weigh(motions).log_evidence
