from analysis.fitting.inspections import predictions  # BRIDGE: this whole module

expected_and_seen = predictions.count_expected_and_seen
