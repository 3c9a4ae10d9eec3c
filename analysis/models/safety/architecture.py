"""The highest SIL that a function's redundancy allows, whatever its PFD."""

LEAST_FAULT_TOLERANCE = {1: 0, 2: 0, 3: 1, 4: 2}
"""The hardware fault tolerance that each SIL needs at low demand: IEC 61511-1:2016, Table 6."""


def find_highest_sil(fault_tolerance: int) -> int:
    """Return the highest SIL that a group with this hardware fault tolerance may serve."""
    return max(sil for sil, least in LEAST_FAULT_TOLERANCE.items() if least <= fault_tolerance)
