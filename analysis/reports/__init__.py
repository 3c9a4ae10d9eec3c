"""The three reports on a user's own values.

Each has a module here with its parameters, which loads neither matplotlib nor pandas. The notebooks
put their pages together from ``sections``.
"""
