"""A folder for each paper: its parameters in ``__init__.py``, and its results and figures."""
