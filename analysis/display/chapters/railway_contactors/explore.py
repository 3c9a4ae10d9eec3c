"""The figure to explore: what each error of inspection does to the best policy."""

from analysis.display.explore.delay_time import errors_scene
from analysis.display.explore.scene import Scene
from analysis.display.explore.sliders import among
from analysis.models.critical import CriticalSystem

# Both take in the values of the paper's Table 4.
_FALSE_POSITIVES = (0, 0.1, 0.2, 0.3, 0.4)
_MISSED_DEFECTS = (0, 0.2, 0.4, 0.6, 0.8)


def scene(contactor: CriticalSystem, unit: str) -> Scene:
    alpha = among("Chance of a false alarm, α", contactor.false_positive, _FALSE_POSITIVES)
    beta = among("Chance of missing a defect, β", contactor.missed_defect, _MISSED_DEFECTS)
    return errors_scene(contactor, {"false_positive": alpha, "missed_defect": beta}, unit)
