"""How the tests on bare series read their data and report a finding."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fracreg._typing import Frame
from fracreg.exceptions import DataError
from fracreg.inputs import (
    Columns,
    read_series,
    short_sample,
)
from fracreg.kernels.findings import Finding
from fracreg.models.wording import labelled, raise_warnings
from fracreg.report import HypothesisTest


def read_system(frame: Frame | ArrayLike, caller: str, most: int) -> Columns:
    data = read_series(frame)
    if not 2 <= len(data.names) <= most:
        raise DataError(
            f"{caller} takes from 2 to {most} series, and was given "
            f"{len(data.names)}. Pass a table with one series in each column."
        )
    for name, steps in zip(data.names, np.diff(data.values), strict=True):
        if np.ptp(steps) <= 1e-9 * np.abs(steps).max():
            raise DataError(
                f"Column {name!r} is a straight line, so it has no order of memory. "
                "Leave it out, or make it the index if it counts time."
            )
    return data


def series_settings(data: Columns) -> dict[str, str]:
    return {
        "Series": ", ".join(map(str, data.names)),
        "No. Observations": str(data.values.shape[-1]),
    }


def reported(finding: Finding, data: Columns, *words: str) -> HypothesisTest:
    """Warn of a finding's warnings, and give it a title, a null and an alternative."""
    title, null, alternative = words
    warnings = (*short_sample(data.values.shape[-1]), *finding.warnings)
    raise_warnings(warnings)
    return labelled(
        replace(finding, warnings=warnings),
        title,
        null,
        alternative,
        settings=series_settings(data),
        notes=data.notes,
    )
