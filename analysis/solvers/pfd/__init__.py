"""The probability of failure on demand (PFD) of voted groups, and the best tests for them."""
