"""BRIDGE: use fit.records."""

from operator import attrgetter

records_of = attrgetter("records")  # BRIDGE
