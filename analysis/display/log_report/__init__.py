"""The parts of the report on an inspection log that the report on life data has not."""
