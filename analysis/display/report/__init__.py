"""The report on one asset: what its records and its study say."""
