"""Make the synthetic register and history of a water utility: python -m tools.water_utility.

Every figure is made up. The true lives differ from the vendors' figures, so that the records have
something to say.
"""

import csv
import datetime
import io
import math
from dataclasses import dataclass

import numpy as np

from analysis.core.sources import ROOT

SEED = 1
SITES = {"North works": 2.0, "South works": 1.5, "Hill station": 1.0, "River intake": 1.0}
"""How much a failure costs at each site, beside the type's own figure."""
YEARS_ON_RECORD = 12
LAST_DAY_ON_RECORD = datetime.date(2026, 12, 31)
LATEST = 1.1
"""The last inspection of an asset lies up to so many of today's intervals back."""
HEADINGS = (
    *("Asset", "Type", "Site", "Failure", "MTBF (years)", "Shape", "P-F interval (days)"),
    *("Inspection cost (£)", "Replacement cost (£)", "Failure cost (£)", "Downtime cost (£/day)"),
    *("Min availability", "Allowed intervals (days)", "Current interval (days)"),
    *("Installed", "Last inspected", "Part"),
    *("Inspection hours", "Replacement hours", "Failure hours"),
)
HOURS = {
    "BP": (1, 8, 24),
    "RP": (2, 24, 60),
    "DP": (0.5, 3, 6),
    "BL": (1.5, 12, 30),
    "UV": (None, 2, 4),
    "FM": (None, 4, 6),
    "LS": (0.5, 2, None),
    "GD": (1, 2, None),
    "RV": (2, 5, None),
    "SG": (3, 32, None),
    "AV": (1, 6, None),
}
"""The crew's hours for an inspection, a replacement and a failure, by the tag of each type."""


@dataclass(frozen=True)
class AssetType:
    """What the register says of a type, and its true life. Times are as under the `HEADINGS`."""

    tag: str
    name: str
    count: int
    failure: str
    mtbf: float | None
    shape: float | None
    pf_interval: float | None
    costs: tuple[float | None, float, float]
    """Of an inspection, of a replacement, and of a failure or a day's downtime."""
    today: tuple[float, ...]
    """Each asset has one of these intervals today."""
    true_life: tuple[float, float] | None
    """The mean in years and the shape. A type with none is missing from the history."""
    availability: str = ""


TYPES = (
    AssetType("BP", "Booster pump", 48, "revealed", 8, 2.5, 60, (60, 2500, 14000), (91,), (6, 2.5)),
    AssetType("RP", "Raw water pump", 16, "revealed", 10, 2, 90, (150, 9e3, 4e4), (182,), (9, 2)),
    AssetType("DP", "Dosing pump", 36, "revealed", None, None, 21, (25, 600, 3e3), (30,), (3, 1.8)),
    AssetType("BL", "Blower", 14, "revealed", 12, None, 45, (80, 4e3, 15e3), (30, 91), (14, 2.5)),
    AssetType("UV", "UV lamp bank", 24, "revealed", 2, 4, None, (None, 900, 4e3), (365,), (2.2, 4)),
    AssetType("FM", "Flow meter", 40, "revealed", 25, 1, None, (None, 1500, 2e3), (3650,), (30, 1)),
    AssetType("LS", "Level switch", 44, "hidden", 15, None, None, (30, 250, 40), (365,), (10, 1)),
    AssetType(
        "GD", "Chlorine detector", 18, "hidden", 5, 1.5, None, (45, 700, 30), (91,), (5, 1.5), "99%"
    ),
    AssetType("RV", "Relief valve", 30, "hidden", 40, 2, 730, (120, 1100, 60), (365,), (150, 3)),
    AssetType("SG", "Standby generator", 8, "hidden", 20, 2, 120, (200, 8e3, 500), (30,), (25, 2)),
    AssetType("AV", "Actuated valve", 22, "hidden", 18, 2, None, (70, 1800, 25), (182, 365), None),
)


def make_tables() -> dict[str, str]:
    """Return the text of the register and of the history, by their files' names."""
    rng = np.random.default_rng(SEED)
    rng_of_dates = np.random.default_rng([SEED, 1])
    register: list[tuple[object, ...]] = [HEADINGS]
    history: list[tuple[object, ...]] = [("Serial number", "Type", "Age (days)", "Status")]
    for kind in TYPES:
        for number in range(1, kind.count + 1):
            site = str(rng.choice(list(SITES)))
            today = float(rng.choice(kind.today))
            lives = _draw_lives(kind, rng)
            row = _make_row(kind, f"{kind.tag}-{number:03}", site, today)
            dates = _draw_dates(kind, today, lives, rng_of_dates)
            register.append((*row, *dates, f"{kind.tag} kit", *HOURS[kind.tag]))
            for age, status in lives:
                history.append((f"SN{len(history):04}", kind.name, age, status))
    return {
        "water-register-synthetic.csv": _as_text(register),
        "water-history-synthetic.csv": _as_text(history),
    }


def _make_row(kind: AssetType, tag: str, site: str, today: float) -> tuple[object, ...]:
    inspection, replacement, loss = kind.costs
    loss *= SITES[site]
    losses = (None, loss) if kind.failure == "hidden" else (loss, None)
    life = (kind.failure, kind.mtbf, kind.shape, kind.pf_interval)
    limits = (kind.availability, "7 14 30 91 182 365 730", today)
    return (tag, kind.name, site, *life, inspection, replacement, *losses, *limits)


def _draw_dates(
    kind: AssetType, today: float, lives: list[tuple[int, str]], rng: np.random.Generator
) -> tuple[datetime.date, datetime.date | str]:
    """Return when the part in service was installed, and when it was last inspected."""
    age = lives[-1][0] if lives else int(rng.uniform(1, YEARS_ON_RECORD) * 365.25)
    if kind.costs[0] is None:  # it is not inspected, and today's interval is its age at replacement
        return LAST_DAY_ON_RECORD - datetime.timedelta(age % today), ""
    since = int(rng.uniform(0, LATEST * today))
    inspected = LAST_DAY_ON_RECORD - datetime.timedelta(since) if since < age else "never"
    return LAST_DAY_ON_RECORD - datetime.timedelta(age), inspected


def _draw_lives(kind: AssetType, rng: np.random.Generator) -> list[tuple[int, str]]:
    """Return the age in days and the status of each item that has stood in one asset's place."""
    if kind.true_life is None:
        return []
    mean, shape = kind.true_life
    scale = mean * 365.25 / math.gamma(1 + 1 / shape)
    left, lives = math.ceil(rng.uniform(1, YEARS_ON_RECORD) * 365.25), []
    while (age := math.ceil(scale * rng.weibull(shape))) < left:
        lives.append((age, "failed"))
        left -= age
    return [*lives, (left, "in service")]


def _as_text(rows: list[tuple[object, ...]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([f"{c:g}" if isinstance(c, float) else c for c in row] for row in rows)
    return text.getvalue()


if __name__ == "__main__":
    for name, content in make_tables().items():
        (ROOT / "data" / "examples" / name).write_text(content, encoding="utf-8", newline="")
