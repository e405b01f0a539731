"""Containers of every kind, as pandas objects that are safe to read."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fracreg._typing import Ints
from fracreg.exceptions import DataError
from fracreg.inputs.limits import check_size
from fracreg.inputs.messages import show, suggest


def is_polars(data: object) -> bool:
    """Tell a Polars object without importing Polars."""
    return type(data).__module__.split(".")[0] == "polars"


def is_bare(data: object) -> bool:
    """Tell input that has neither row labels nor column names."""
    named = isinstance(data, pd.Series | pd.DataFrame | Mapping) or is_polars(data)
    return not (named or getattr(getattr(data, "dtype", None), "names", None))


def is_row_numbers(index: pd.Index) -> bool:
    """Tell the index that pandas gives a table which has none."""
    return isinstance(index, pd.RangeIndex) and index.name is None and 0 in index


def shape_of(data: object) -> tuple[int, int]:
    """Count rows and columns without converting anything."""
    if isinstance(data, Mapping):
        return max((shape_of(each)[0] for each in data.values()), default=0), len(data)
    if isinstance(data, list | tuple | range):
        nested = len(data) and isinstance(data[0], list | tuple | range | np.ndarray)
        return len(data), shape_of(data[0])[0] if nested else 1
    shape = getattr(data, "shape", None)
    if shape == () or np.isscalar(data) or data is None:
        return 1, 1
    if shape is None or not isinstance(shape[0], int):
        raise DataError(
            f"A {type(data).__name__} cannot be read as data. Pass an array, a list, "
            "a Series or a DataFrame that is held in memory."
        )
    if len(shape) > 2:
        raise DataError(f"The data have {len(shape)} dimensions; give one or two.")
    return shape[0], shape[1] if len(shape) == 2 else 1


def as_frame(data: object) -> pd.DataFrame:
    """View the data as a DataFrame, which the caller must not change."""
    rows, columns = shape_of(data)
    check_size(rows, 1 if isinstance(data, pd.DataFrame) else columns)
    if data is None or np.isscalar(data):
        raise DataError(f"The data must be a series or a table, not {data!r:.60}.")
    try:
        frame = _convert(data)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(
            f"The data do not form a table ({error}). Give columns of equal length."
        ) from None
    if frame.shape[1] == 1 and isinstance(header := frame.columns[0], str):
        marks = [mark for mark in ";\t|" if mark in header]
        # A decimal comma splits such a line, and leaves its start in the index.
        numbers = marks and frame.dtypes.iloc[0].kind in "fiu" and frame.index.is_unique
        if marks and (not numbers or marks[0] in "".join(map(show, frame.index[:1]))):
            raise DataError(
                f"The table has one column, {header!r:.60}: the file was split at "
                f"the wrong separator. Use pd.read_csv(..., sep={marks[0]!r}), with "
                "decimal=',' if it has decimal commas."
            )
    return frame


def _convert(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        return data.to_frame()
    if is_polars(data):
        table = data if hasattr(data, "columns") else data.to_frame()
        return pd.DataFrame({each.name: _from_polars(each) for each in table})
    if isinstance(data, Mapping):
        return pd.DataFrame(dict(data))
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(float), np.nan)
    return pd.DataFrame(list(data) if isinstance(data, tuple) else data)


def _from_polars(column: Any) -> ArrayLike:
    values = column.to_numpy()
    if zone := getattr(column.dtype, "time_zone", None):
        return pd.DatetimeIndex(values, tz="UTC").tz_convert(zone)
    return values


def levels_of_index(index: pd.Index) -> list[pd.Index]:
    """Split an index by position, even where its levels have numbers for names."""
    if index.nlevels == 1:
        return [index.get_level_values(0)]
    plain = index.set_names([None] * index.nlevels)
    return [plain.get_level_values(at).rename(n) for at, n in enumerate(index.names)]


def find_column(frame: pd.DataFrame, name: Hashable) -> pd.Series | None:
    """Get a column, overlooking spaces and byte-order marks around its name."""
    labels = [name]
    if name not in frame.columns:
        labels = [c for c in frame.columns if str(c).strip("\ufeff\xa0 \t") == name]
    if not labels:
        return None
    column = frame[labels[0]]
    if column.ndim == 2 and frame.columns.nlevels > 1:
        raise no_such_column(frame, name)
    if len(labels) > 1 or column.ndim == 2:
        raise DataError(f"More than one column is named {name!r}. Rename or drop one.")
    return column


def no_such_column(frame: pd.DataFrame, name: Hashable) -> DataError:
    """Explain a missing column, looking for a header that was read as data."""
    hint = suggest(name, frame.columns)
    if frame.columns.nlevels > 1 and frame.shape[1]:
        group = next((c for c in frame.columns if name in c), frame.columns[-1])[0]
        hint = f"The columns have several levels: pass one group, as data[{group!r}]."
    top = frame.iloc[:20, :200]
    for row, cells in enumerate(top.itertuples(name=None), 1):
        first = cells[0] if isinstance(cells[0], tuple) else cells[:1]
        if any(str(cell).strip() == name for cell in (*first, *cells[1:])):
            hint = (
                f"The name appears in data row {row}, so a title was read as the "
                f"header. Use pd.read_csv(..., header={row}) or skiprows=."
            )
            break
    return DataError(f"The data have no column {name!r:.100}. {hint}")


def subset_rows(index: pd.Index, subset: object) -> Ints:
    """Positions of the rows that a mask or a list of labels picks."""
    rows = np.arange(len(index))
    if subset is None:
        return rows
    try:
        return np.unique(pd.Series(rows, index=index).loc[subset])
    except (LookupError, TypeError, ValueError, pd.errors.IndexingError) as error:
        raise DataError(
            f"subset does not fit the data ({error!s:.200}). Give a boolean for each "
            f"of the {len(index)} rows, or labels from the index."
        ) from None
