"""The tables, figures and sentences of the chapter on railway contactors."""

from analysis.display.chapters.railway_contactors.claims import claims
from analysis.display.chapters.railway_contactors.costs import figure2, figure3, table4
from analysis.display.chapters.railway_contactors.explore import scene
from analysis.display.chapters.railway_contactors.fits import (
    figure1,
    inspection_grid,
    printed_fits,
    sampling,
    survivors,
)
from analysis.display.chapters.railway_contactors.fleet import (
    policies_of_fits,
    railway_policy,
    whose_fleet,
)
from analysis.display.chapters.railway_contactors.reliability import figure4, figure5, simulation
from analysis.display.chapters.railway_contactors.summary import answer, differences, timeline

__all__ = [
    "answer",
    "claims",
    "differences",
    "figure1",
    "figure2",
    "figure3",
    "figure4",
    "figure5",
    "inspection_grid",
    "policies_of_fits",
    "printed_fits",
    "railway_policy",
    "sampling",
    "scene",
    "simulation",
    "survivors",
    "table4",
    "timeline",
    "whose_fleet",
]
