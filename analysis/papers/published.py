from analysis.ledger.published import read_published  # BRIDGE

__all__ = ["read_published"]
