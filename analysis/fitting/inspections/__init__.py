"""The inputs of a delay-time model, estimated from a log of inspections and failures.

`log` holds the records. `paths` lists the ways in which each life may have gone, `integrals` gives
the chance of each, and `likelihood` adds them up. `search` finds the peak, `precision` says how
well it is fixed, and `fits` is what the user gets.
"""
