# BRIDGE
from analysis.inputs.columns import ColumnUse
from analysis.inputs.life_tables import Reading

__all__ = ["ColumnUse", "Reading"]
