"""Reading what users write: lifetime texts, parameter values and files."""
