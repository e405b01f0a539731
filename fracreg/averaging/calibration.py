"""Written by `python -m benchmarks.calibration`: 3000 samples a cell.

The slope of the log prior of d above 1/2 at which the test of d = 1 has its nominal
size on the random designs, by rows and by stochastic regressors.
"""

ROWS = (150, 600)
REGRESSORS = (0, 1, 3)
TILTS = ((-0.2, 0.1, 0.1), (-0.6, 0.6, 1.3))
