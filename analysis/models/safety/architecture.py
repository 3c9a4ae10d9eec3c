"""The highest SIL that a function's redundancy allows, whatever its PFD."""

from analysis.core.notices import Notice

TOO_LITTLE_REDUNDANCY = "too-little-redundancy"
LEAST_FAULT_TOLERANCE = {1: 0, 2: 0, 3: 1, 4: 2}
"""The hardware fault tolerance that each SIL needs at low demand: IEC 61511-1:2016, Table 6."""


def find_highest_sil(fault_tolerance: int) -> int:
    """Return the highest SIL that a group with this hardware fault tolerance may serve."""
    return max(sil for sil, least in LEAST_FAULT_TOLERANCE.items() if least <= fault_tolerance)


def check_fault_tolerance(fault_tolerance: int, sil: int) -> list[Notice]:
    """Warn if a group's hardware fault tolerance is too low for a SIL. A SIL of 0 is none."""
    if fault_tolerance >= LEAST_FAULT_TOLERANCE.get(sil, 0):
        return []
    words = (
        f"A hardware fault tolerance of {fault_tolerance} allows no more than SIL "
        f"{find_highest_sil(fault_tolerance)}, whatever the PFD. SIL {sil} needs "
        f"{LEAST_FAULT_TOLERANCE[sil]}."
    )
    return [Notice(TOO_LITTLE_REDUNDANCY, words, field="channels")]
