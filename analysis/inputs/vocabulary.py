"""BRIDGE: these names are now in analysis.inputs.parameters."""

from analysis.inputs.parameters import declared, reader  # BRIDGE
from analysis.inputs.parameters import known_parameters as vocabulary  # BRIDGE

__all__ = ["declared", "reader", "vocabulary"]
