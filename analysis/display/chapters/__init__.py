"""The tables, figures and sentences of each chapter, made from what its notebook computes."""
