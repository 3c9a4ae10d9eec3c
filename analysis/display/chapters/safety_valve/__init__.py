"""The tables, figures and sentences of the chapter on the safety valve."""

from analysis.display.chapters.safety_valve.claims import claims
from analysis.display.chapters.safety_valve.differences import differences
from analysis.display.chapters.safety_valve.example import example, variations
from analysis.display.chapters.safety_valve.explore import scene
from analysis.display.chapters.safety_valve.frame import answer, simulation, timeline
from analysis.display.chapters.safety_valve.renewal import smaller_scale, tables
from analysis.display.chapters.safety_valve.shortcuts import rule_of_thumb, shapes

__all__ = [
    "answer",
    "claims",
    "differences",
    "example",
    "rule_of_thumb",
    "scene",
    "shapes",
    "simulation",
    "smaller_scale",
    "tables",
    "timeline",
    "variations",
]
