"""The package's own exceptions."""


class NumericalLimitError(ValueError):
    """The answer cannot be given to the promised accuracy, or within the limits on work."""
