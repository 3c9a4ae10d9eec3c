"""Published values, the verdicts on them, and the baseline that catches a moved number."""
