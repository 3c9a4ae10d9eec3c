"""Each paper's parameters and cases, and any formula as printed that the models correct."""
