"""The probability of failure on demand (PFD) of voted groups.

`calendar` says when each channel was last cleared, `voting` gives the PFD at a moment, and `means`
averages it. `intervals` searches for one interval, and `selection` chooses among lists.
"""
