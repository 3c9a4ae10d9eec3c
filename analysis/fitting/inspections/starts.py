"""Where the climbs start: one for each story that a log might tell."""

import math
from typing import NamedTuple

from analysis.core.types import Array
from analysis.fitting.families import MIXTURE
from analysis.fitting.inspections.space import Space


class Clues(NamedTuple):
    life: float
    """The time watched for each life that ended badly."""
    oldest: float
    gap: float
    """The usual time between inspections."""


class _Story(NamedTuple):
    defect_scale: float
    defect_shape: float
    delay_scale: float
    delay_shape: float
    missed_defect: float
    missed_failure: float


_WEAK_PARTS = ((0.15, 0.25), (0.5, 0.5), (0.05, 0.08))
"""For a mixture: their share, and their scale beside that of the strong ones."""


def starts(space: Space, clues: Clues) -> list[Array]:
    life = min(clues.life, 2 * clues.oldest)
    stories = [
        _Story(life, 1.5, clues.gap, 1.0, 0.1, 0.1),  # a fair warning, and good inspections
        _Story(0.6 * life, 1.5, 0.5 * life, 2.0, 0.6, 0.1),  # defects linger, and are often missed
        _Story(life, 1.5, 0.3 * clues.gap, 0.7, 0.3, 0.5),  # little warning; failures are missed
        _Story(life, 1.0, 2 * life, 0.5, 0.05, 0.05),  # some defects never come to failure
    ]
    found = {}
    for story in stories:
        params = {"false_positive": 0.05, **story._asdict()}
        params |= _as_lognormal("defect", story.defect_scale, story.defect_shape)
        params |= _as_lognormal("delay", story.delay_scale, story.delay_shape)
        for share, ratio in _WEAK_PARTS if space.defect == MIXTURE else _WEAK_PARTS[:1]:
            params |= {
                "defect_weak_share": share,
                "defect_weak_scale": ratio * story.defect_scale,
                "defect_weak_shape": 2 * story.defect_shape,
                "defect_strong_scale": story.defect_scale,
                "defect_strong_shape": 1.5 * story.defect_shape,
            }
            links = space.links(params)
            found[links.tobytes()] = links  # with parameters held, some starts are the same
    return list(found.values())


def _as_lognormal(part: str, scale: float, shape: float) -> dict[str, float]:
    return {f"{part}_mu": math.log(scale), f"{part}_sigma": 1 / shape}
