"""The policies of a plant, chosen together so that its work fits the crew's hours."""

from analysis.planning.crew.hours import Hours
from analysis.planning.crew.plant import Crew, CrewPlan, CrewRow, plan_crew, trace_costs
from analysis.planning.crew.selection import CurvePoint

__all__ = ["Crew", "CrewPlan", "CrewRow", "CurvePoint", "Hours", "plan_crew", "trace_costs"]
