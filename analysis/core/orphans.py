from analysis.core.workers import end_with as end_with  # BRIDGE
from analysis.core.workers import kill_descendants as kill_descendants
