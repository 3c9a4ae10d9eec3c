"""What an asset needs in the coming periods: its present part, and then new ones."""
