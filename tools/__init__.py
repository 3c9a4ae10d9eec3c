"""Commands for developers. They are not shipped with the package."""
