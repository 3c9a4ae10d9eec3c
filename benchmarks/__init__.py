"""Side-by-side timings. Each checks that both sides give the same answer."""
