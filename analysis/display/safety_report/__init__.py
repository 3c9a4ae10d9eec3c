"""The report on a safety function: its answer, its tables and its figures."""
