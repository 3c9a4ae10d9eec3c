"""The simplified formulas of IEC 61508-6, Annex B, extended to partial and imperfect tests."""

import math

import numpy as np

from analysis.solvers.pfd.voting import Group


def simplified_pfd(group: Group, detected_rate: float, detected_common_cause: float) -> float:
    """Return the PFD of a group by the simplified formulas.

    The formulas take the hidden failures' rate as constant, at its mean between overhauls. They
    ignore bypasses, staggering and ``repair_all``, and are not capped at 1.
    """
    calendar = group.calendar
    channels, interval, repair = calendar.channels, calendar.interval, calendar.repair_time
    span = interval if calendar.overhaul == math.inf else calendar.overhaul
    rate = float(group.life._cumulative_hazard(np.array([span]))[0]) / span
    if rate + detected_rate == 0:
        return 0.0

    # The mean, over the three kinds of hidden failure, of the time between the tests that find it.
    wait = group.any_test * interval / (calendar.partial_tests + 1) + group.proof_test * interval
    if group.no_test:
        wait += group.no_test * calendar.overhaul
    detected = group.detected_independent + group.detected_common

    def mean_downtime(order: int) -> float:
        return (rate * (wait / (order + 1) + repair) + detected) / (rate + detected_rate)

    if group.fatal == 1:
        return channels * (rate + detected_rate) * mean_downtime(1)
    own_rate = group.independent * rate + (1 - detected_common_cause) * detected_rate
    orders = range(1, group.fatal + 1)
    together = math.prod(own_rate * mean_downtime(order) for order in orders)
    common = group.common * rate * (wait / 2 + repair) + group.detected_common
    return math.perm(channels, group.fatal) * together + common
