"""Figures, tables and computed prose for the notebooks."""
