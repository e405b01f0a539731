"""Keep the warnings of single rows quiet, and raise one for the whole table."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fracreg._typing import Bools
from fracreg.inputs import warn
from fracreg.inputs.messages import recorded_warnings

__all__ = ["recorded_warnings", "warn_of_rows"]


def warn_of_rows(
    marked: Bools,
    what: str,
    notes: Sequence[str] | NDArray[np.object_],
    category: type[Warning],
) -> None:
    """Warn once of the marked rows, quoting the first one's note."""
    if marked.any():
        warn(
            f"{marked.sum():,} of {len(marked):,} {what}; the column 'note' says why. "
            f"The first: {notes[int(marked.argmax())]}",
            category,
        )
