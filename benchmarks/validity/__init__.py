"""Size, power and coverage on designs drawn at random."""
