"""Written by `python -m benchmarks.calibration`: 1000 samples a cell.

The slope of the log prior of d above 1/2 at which the test of d = 1 has its nominal
size on the random designs, by rows and by stochastic regressors.
"""

ROWS = (150, 600)
REGRESSORS = (0, 1, 3)
TILTS = ((-0.2, -0.3, -0.0), (-0.4, 0.9, 0.6))
