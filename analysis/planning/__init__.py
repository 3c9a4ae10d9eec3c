"""Decisions: how sure a best policy is, how far it may be rounded, and what else to know of it."""
