"""Saved results: versioned, plain state that one function restores.

A saved result is a pickled call ``fracreg._restore(format, digest, payload,
wrapped)``. The payload is itself a pickle, of builtins alone, so it depends on
no module's name or version. That name and the fields of each format are a promise:
a change of the state takes a new format number and a migration. The state holds
``estimator``, by which the model is found in the registry, ``release``, whose
figures these are, and the keys of that model.
"""

import hashlib
import io
import os
import pickle
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, BinaryIO, TypeVar, cast

import numpy as np

from fracreg._disk import replace_file, this_release
from fracreg.exceptions import DataError, ValidityWarning
from fracreg.inputs import warn
from fracreg.models.storage.migrations import MIGRATIONS
from fracreg.models.storage.registry import MODELS, State

File = str | os.PathLike[str] | BinaryIO
Method = TypeVar("Method", bound=Callable[..., object])

FORMAT = len(MIGRATIONS) + 1
_PROTOCOL = 4
_DAMAGED = "The file is damaged, or is not a result saved by fracreg"


class _Packer(pickle.Pickler):
    """Writes arrays as plain bytes, which any version of NumPy can read."""

    def persistent_id(self, value: object) -> object:
        if isinstance(value, np.ndarray | np.generic):
            array = np.asarray(value)
            return array.dtype.str, array.shape, array.tobytes()
        return None


class _Unpacker(pickle.Unpickler):
    """Reads builtins, packed arrays and the restoring call, and nothing else."""

    def persistent_load(self, packed: Any) -> object:
        dtype, shape, content = packed
        array = np.frombuffer(content, dtype).reshape(shape).copy()
        return array if shape else array.item()

    def find_class(self, module: str, name: str) -> object:
        if (module, name) == ("fracreg", "_restore"):
            return _restore
        if (module, name) == ("_codecs", "encode"):  # bytes, up to protocol 2
            return lambda text, _: text.encode("latin-1")
        raise pickle.UnpicklingError(f"it refers to {module}.{name}")


class Saveable:
    """Gives results ``save``, ``load``, copies and pickles, from ``_to_state``."""

    model: Any
    # The release that made a loaded fit, which saving it again does not change.
    _release: str | None = None

    def _to_state(self) -> State:
        raise NotImplementedError

    def save(self, fname: File, remove_data: bool = False) -> None:
        """Write the data and the estimates to a file that later releases can open.

        If the write fails, an earlier file of that name stays whole. Only a
        regular file that you may write is replaced; give a pipe as an open file.

        Parameters
        ----------
        fname : path or binary file
            Where to write.
        remove_data : False
            The tests need the data, so they are always kept.

        Examples
        --------
        >>> import io, fracreg
        >>> res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit()
        >>> res.save(file := io.BytesIO())
        >>> fracreg.load(io.BytesIO(file.getvalue())).params.equals(res.params)
        True
        """
        if remove_data:
            raise ValueError("remove_data is not offered: the tests need the data.")
        content = pickle.dumps(self._wrapped(), _PROTOCOL)
        if hasattr(fname, "write"):
            fname.write(content)
        else:
            replace_file(fname, content)

    def _wrapped(self) -> object:
        """The result as `fit` returns it."""
        return self

    @classmethod
    def load(cls, fname: File) -> Any:
        """Open a saved result, as :func:`fracreg.load` does."""
        return load(fname)

    def __reduce__(self) -> tuple[object, ...]:
        return reduce(self, wrapped=False)


def recomputed(results: Saveable, what: str) -> tuple[str, ...]:
    """A note on figures that this release adds to the fit of another."""
    if (release := results._release or this_release()) == this_release():
        return ()
    return (
        f"The fit holds the figures of fracreg {release}, but {what} computed now by "
        f"fracreg {this_release()}, whose methods may differ. Fit the model again to "
        "have all figures from one release.",
    )


def recomputing(method: Method) -> Method:
    """Mark a method that goes back to the data, and not to the stored figures.

    On the fit of another release its answer gets a note, or else it warns.
    """

    @wraps(method)
    def call(self: Saveable, *args: object, **options: object) -> object:
        found: Any = method(self, *args, **options)
        if notes := recomputed(self, "this was"):
            if "notes" in getattr(found, "__dataclass_fields__", ()):
                return replace(found, notes=(*found.notes, *notes))
            warn(" ".join(notes), ValidityWarning)
        return found

    return cast(Method, call)


def reduce(results: Saveable, *, wrapped: bool = True) -> tuple[object, ...]:
    """The call that pickle stores in place of a result.

    ``wrapped`` is False for the inside of a statsmodels wrapper.
    """
    state = {
        "estimator": results.model.estimator,
        "release": results._release or this_release(),
        **results._to_state(),
    }
    _Packer(buffer := io.BytesIO(), _PROTOCOL).dump(state)
    payload = buffer.getvalue()
    return _restore, (FORMAT, hashlib.sha256(payload).hexdigest(), payload, wrapped)


def _restore(version: int, *content: Any) -> object:
    if version not in range(1, FORMAT + 1):
        raise DataError(
            f"The result was saved in format {version}, and this release reads "
            f"formats up to {FORMAT}. It comes from a newer fracreg (upgrade to open "
            "it), or is damaged."
        )
    digest, payload, wrapped = content
    if hashlib.sha256(payload).hexdigest() != digest:
        raise DataError(f"{_DAMAGED}: its checksum does not match.")
    state = _Unpacker(io.BytesIO(payload)).load()
    for migrate in MIGRATIONS[version - 1 :]:
        state = migrate(state)
    if (name := state["estimator"]) not in MODELS:
        raise DataError(
            f"The result is of the model {name!r}, which this release does not have. "
            "It comes from a newer fracreg: upgrade to open it."
        )
    results: Any = MODELS[name]._results_from_state(state)
    results._release = state["release"]
    if appended := state.get("appended"):
        results._appended = type(results._sample).from_state(appended)
    return results._wrapped() if wrapped else results


_restore.__module__ = "fracreg"


def load(fname: File) -> Any:
    """Open a result that ``save`` or ``pickle`` wrote, in this or an earlier release.

    The formula is not run again. The file is a pickle, and a pickle from a stranger
    is never safe to open: this function refuses any that refers to other code, but
    ``pickle.load`` does not, and ``predict`` runs the formula that the file holds.

    Parameters
    ----------
    fname : path or binary file
        The saved result.

    Returns
    -------
    results
        Of the class that was saved.

    Raises
    ------
    DataError
        If the file is damaged, or comes from a newer release.

    Examples
    --------
    >>> import pathlib, tempfile, fracreg
    >>> res = fracreg.gls("WTI ~ Brent", fracreg.datasets.crude()).fit()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     res.save(path := pathlib.Path(folder, "oil.pickle"))
    ...     again = fracreg.load(path)
    >>> str(again.summary()) == str(res.summary())
    True
    """
    content = fname.read() if hasattr(fname, "read") else Path(fname).read_bytes()
    try:
        results = _Unpacker(io.BytesIO(content)).load()
    except DataError:
        raise
    except Exception as error:  # a damaged pickle can fail in any way
        cause = str(error).rstrip(".") or type(error).__name__
        raise DataError(f"{_DAMAGED}: {cause:.200}.") from error
    if not isinstance(getattr(results, "_results", results), Saveable):
        raise DataError(f"{_DAMAGED}: it holds a {type(results).__name__}.")
    return results
