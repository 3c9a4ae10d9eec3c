"""The inputs of a delay-time model, estimated from a log of inspections and failures.

`log` holds the records. `terms` lists the ways in which each life may have gone, `integrals` gives
the chance of each way, and `likelihood` adds them up. `search` finds the peak, and `fits` is what
the user gets.
"""
