"""Monte Carlo of each policy from its rules alone. It shares no formula with the models."""
