"""Type aliases shared by every package."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Seed = int | np.random.SeedSequence | np.random.Generator | None
