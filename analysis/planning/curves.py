"""BRIDGE: use analysis.planning.policies.evaluate_around."""

from analysis.planning.policies import evaluate_around

curve_about = evaluate_around  # BRIDGE
