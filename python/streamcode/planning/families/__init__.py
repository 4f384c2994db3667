"""What is worth trying at a deadline and a lowest rate. Each file is a family.

A family of schedules is a function of tau, of whether to try shorter deadlines too, and of the
lowest rate. It yields rows of schedules, and is listed here.
"""

from fractions import Fraction

from ...codes.block_schedules import LONGEST_REED_SOLOMON
from .block_codes import paper_codes, reed_solomon_codes
from .taps import fractions, tap_codes

SCHEDULE_FAMILIES = (tap_codes, reed_solomon_codes, paper_codes)
LONGEST_ROUND_PERIOD = 12


def schedule_rates(tau: int) -> set[Fraction]:
    """Those with a short period, and those with one repair frame in it."""
    one_repair = (Fraction(k, k + 1) for k in range(1, min(tau + 1, LONGEST_REED_SOLOMON)))
    return {*fractions(min(tau + 1, LONGEST_ROUND_PERIOD), tau), *one_repair}
