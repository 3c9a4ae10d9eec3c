"""Voted groups of channels, and the safety functions that they make up."""
