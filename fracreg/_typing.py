"""Type aliases shared by every package."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Seed = int | np.random.SeedSequence | np.random.Generator | None


class Frame(Protocol):
    """Columns by name: a pandas or Polars frame, or a dict of arrays."""

    def __getitem__(self, name: str, /) -> Any: ...


# A Series or DataFrame for labelled data, and else an array.
Labelled = Any
# What a user gives as data: a pandas or Polars object, a dict, a list or an array.
Data = Any
# Builtins and numeric arrays, as they are saved.
State = dict[str, Any]
