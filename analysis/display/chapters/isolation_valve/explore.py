"""The figure to explore: how unreliable a test may be, and still be worth making."""

from analysis.display.explore.delay_time import errors_scene
from analysis.display.explore.scene import Scene
from analysis.display.explore.sliders import among
from analysis.models.protection import ProtectionSystem

# Both take in the values of the chapter's Table II.
_FALSE_POSITIVES = (0, 0.05, 0.1, 0.15, 0.2)
_MISSED_FAILURES = (0, 0.1, 0.2, 0.4, 0.6)


def scene(valve: ProtectionSystem, unit: str) -> Scene:
    alpha = among("Chance of a false alarm, α", valve.false_positive, _FALSE_POSITIVES)
    beta = among("Chance of missing a failure, β₂", valve.missed_failure, _MISSED_FAILURES)
    return errors_scene(valve, {"false_positive": alpha, "missed_failure": beta}, unit)
