"""The numbers of a study, as the rows of ``results.csv``."""

from analysis.display.page import Page
from analysis.planning.study import Study
from analysis.planning.uncertainty import PolicyUncertainty


def record(page: Page, study: Study) -> None:
    loss = study.system.loss
    page.optimum(study.best)
    if study.target is not None:
        quantity = "The best interval, rounded to keep the target"
        page.record("advised.interval", study.advised.first_inspection, quantity)
    if study.allowed_intervals:
        quantity = "The best interval, if any were allowed"
        page.record("unrounded.interval", study.unrounded.first_inspection, quantity)
        page.record("rounding.cost", study.rounding_cost, "The loss that the allowed intervals add")
    for within, room in ((1, study.room), (5, study.wider_room)):
        if room is not None:
            _record_ends(page, f"within{within}", room, f"Intervals within {within}%, {{}} end")
    if study.uncertainty is not None:
        _record_uncertainty(page, study.uncertainty)
    for effect in study.sensitivities:
        quantity = f"Worst ratio of loss if {effect.parameter} is off by 2"
        page.record(f"sensitivity.{effect.parameter}", 1 + effect.regret, quantity)
    if study.today is not None and loss(study.today) > 0:
        saving = 1 - loss(study.best) / loss(study.today)
        page.record("today.saving", saving, "Saving over today's policy")


def _record_uncertainty(page: Page, spread: PolicyUncertainty) -> None:
    for name, ends in spread.bounds.items():
        _record_ends(page, f"bootstrap.{name}", ends, f"Best policy's {name}, {{}} end of 90%")
    for name, ends in (spread.advised_bounds or {}).items():
        _record_ends(page, f"advised.{name}", ends, f"Advised policy's {name}, {{}} end of 90%")
    quantity = "The interval that is best on average"
    page.record("bootstrap.robust", spread.robust.first_inspection, quantity)
    if spread.miss_chance is not None:
        quantity = "The chance that the advised policy misses the target"
        page.record("target.miss_chance", spread.miss_chance, quantity)
    if spread.confident is not None:
        quantity = "An interval that meets the target with 90% confidence"
        page.record("target.confident_interval", spread.confident.first_inspection, quantity)


def _record_ends(page: Page, id: str, ends: tuple[float, float], quantity: str) -> None:
    """``quantity`` has a place for the word low or high."""
    for side, end in zip(("low", "high"), ends, strict=True):
        page.record(f"{id}.{side}", end, quantity.format(side))
