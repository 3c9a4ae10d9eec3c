"""Quadrature, long sums and global search. Nothing here knows about maintenance."""
