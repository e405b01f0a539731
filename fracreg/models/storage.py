"""Saved results: versioned, plain state that one function restores.

A saved result is a pickled call ``fracreg._restore(format, digest, payload,
wrapped)``. The payload is itself a pickle, of builtins alone, so it depends on
no module's name or version. That name and the fields of format 1 are a promise:
a change of the state takes a new format number and a migration here.
"""

import hashlib
import io
import os
import pickle
import uuid
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from fracreg.exceptions import DataError
from fracreg.inputs import Design
from fracreg.models.estimates import Estimates
from fracreg.report import MemoryEstimate

FORMAT = 1
_PROTOCOL = 4
_DAMAGED = "The file is damaged, or is not a result saved by fracreg"


class _Packer(pickle.Pickler):
    """Writes arrays as plain bytes, which any version of NumPy can read."""

    def persistent_id(self, value: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            array = np.asarray(value)
            return array.dtype.str, array.shape, array.tobytes()
        return None


class _Unpacker(pickle.Unpickler):
    """Reads builtins, packed arrays and the restoring call, and nothing else."""

    def persistent_load(self, packed: Any) -> Any:
        dtype, shape, content = packed
        array = np.frombuffer(content, dtype).reshape(shape).copy()
        return array if shape else array.item()

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == ("fracreg", "_restore"):
            return _restore
        if (module, name) == ("_codecs", "encode"):  # bytes, up to protocol 2
            return lambda text, _: text.encode("latin-1")
        raise pickle.UnpicklingError(f"it refers to {module}.{name}")


def reduce(results: Any, *, wrapped: bool) -> tuple[Any, ...]:
    """The call that pickle stores in place of a result."""
    state = {
        "estimator": results.model.estimator,
        "design": results.model.design.to_state(),
        "estimates": asdict(results._estimates),
        "memory": asdict(results._shown_memory),
    }
    _Packer(buffer := io.BytesIO(), _PROTOCOL).dump(state)
    payload = buffer.getvalue()
    return _restore, (FORMAT, hashlib.sha256(payload).hexdigest(), payload, wrapped)


def _restore(version: int, *content: Any) -> Any:
    # The models need this module to be saved, so it cannot import them first.
    from fracreg.models.base import FracModel

    if version != FORMAT:
        raise DataError(
            f"The result was saved in format {version}, and this release reads "
            f"formats up to {FORMAT}. It comes from a newer fracreg (upgrade to open "
            "it), or is damaged."
        )
    digest, payload, wrapped = content
    if hashlib.sha256(payload).hexdigest() != digest:
        raise DataError(f"{_DAMAGED}: its checksum does not match.")
    state = _Unpacker(io.BytesIO(payload)).load()
    model = FracModel.by_estimator[state["estimator"]]._from_design(
        Design.from_state(state["design"])
    )
    results = model._results(Estimates(**state["estimates"]))
    results._results._shown_memory = MemoryEstimate(**state["memory"])
    return results if wrapped else results._results


_restore.__module__ = "fracreg"


def write(results: Any, fname: Any) -> None:
    """Pickle to an open file, or beside a path and then over it."""
    content = pickle.dumps(results, _PROTOCOL)
    if hasattr(fname, "write"):
        fname.write(content)
        return
    target = Path(fname).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise type(error)(
            error.errno, error.strerror or str(error), str(fname)
        ) from error
    finally:
        draft.unlink(missing_ok=True)


def load(fname: Any) -> Any:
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
    FracRegressionResults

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
    if not hasattr(results, "fractional_tests"):
        raise DataError(f"{_DAMAGED}: it holds a {type(results).__name__}.")
    return results
