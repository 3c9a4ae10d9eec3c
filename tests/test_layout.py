import subprocess
import sys


def test_importing_the_package_loads_no_plotting_or_jupyter():
    code = "import sys, analysis; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "analysis" in loaded
    assert not {"matplotlib", "IPython", "papermill", "nbformat", "pandas"} & set(loaded)
    assert "scipy.optimize" not in loaded  # it is slow to import
