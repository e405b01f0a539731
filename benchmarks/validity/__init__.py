"""Size, power and coverage, on random designs and on named mechanisms."""
