from analysis.catalogue import CHAPTERS, SLOWEST, find_chapter  # BRIDGE

__all__ = ["CHAPTERS", "SLOWEST", "find_chapter"]
