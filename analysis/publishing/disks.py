from analysis.publishing.files import naming_a_full_disk as naming_a_full_disk  # BRIDGE
