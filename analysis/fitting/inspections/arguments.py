from analysis.fitting.inspections import problem  # BRIDGE: this whole module

DELAYS, FAILURES = problem.DELAYS, problem.FAILURES
