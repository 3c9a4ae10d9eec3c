from analysis.inputs.logs.reading import read_hold

held_values = read_hold  # BRIDGE: this whole module
