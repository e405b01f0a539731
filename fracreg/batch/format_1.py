"""Read the checkpoints of format 1, whose chunks were keyed by their position.

The rules here are those of the release that wrote that format, and must not follow
later changes to the rest of the package.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fracreg._typing import Ints
from fracreg.batch.checkpoint import Chunk
from fracreg.batch.fingerprint import fingerprint

# The letters of a period's frequency before pandas 2.2, and since.
_LETTERS = dict(zip("AHTSLUN", ("Y", "h", "min", "s", "ms", "us", "ns"), strict=True))


def spellings(*choices: pd.Index) -> Iterator[object]:
    """Labels in each form that some version of pandas gave to their digest."""
    for labels in choices:
        yield labels
        if isinstance(labels, pd.DatetimeIndex | pd.TimedeltaIndex):
            for unit in ("ns", "us", "ms", "s"):
                with suppress(ValueError):
                    if ((rounded := labels.as_unit(unit)) == labels).all():
                        yield rounded
        elif isinstance(labels, pd.PeriodIndex):
            with suppress(ValueError):  # periods held as objects were read as text
                yield from spellings(labels.to_timestamp())
            count, letters, anchor = re.split(
                r"([A-Za-z]+)", labels.freqstr, maxsplit=1
            )
            for pair in (pair for pair in _LETTERS.items() if letters in pair):
                for freq in (f"{count}{each}{anchor}" for each in pair):
                    # These lists have the digest of an index of such periods.
                    yield [[[["Period", f"Period('{p}', '{freq}')"] for p in labels]]]


def differing(
    identity: Mapping[str, str], forms: Mapping[str, Iterable[object]]
) -> list[str]:
    """The settings of which no form has the stored digest."""
    return [
        name
        for name, each in forms.items()
        if all(fingerprint(form, 1) != identity.get(name) for form in each)
    ]


def _by_position(
    stage: str, records: list[Any], keys: Ints, most: int
) -> Iterator[Chunk]:
    size = min(max(len(keys) // 64, 1), most)
    for name, rows in filter(None, records):
        first = int(name.split("/")[1]) * size
        yield stage, keys[first : first + size].tolist(), rows


@dataclass(frozen=True)
class StudyMigration:
    """A study's rows stood in the order of their keys."""

    settings: Mapping[str, Any]
    keys: Ints

    def differences(self, identity: Mapping[str, str]) -> list[str]:
        """The settings in which the stored run differs from this one."""
        return differing(identity, {k: [v] for k, v in self.settings.items()})

    def chunks(self, records: list[Any]) -> Iterator[Chunk]:
        """Key each row by its design and replication."""
        return _by_position("study", records, self.keys, 200)


@dataclass(frozen=True)
class RollingMigration:
    """`index` labelled the rows where that release did not see the dates."""

    settings: Mapping[str, Any]
    keys: Ints
    index: pd.Index

    def differences(self, identity: Mapping[str, str]) -> list[str]:
        """The settings in which the stored run differs from this one."""
        values, labels = self.settings["data"]
        forms: dict[str, Iterable[object]] = {k: [v] for k, v in self.settings.items()}
        forms["data"] = ((values, each) for each in spellings(labels, self.index))
        return differing(identity, forms)

    def chunks(self, records: list[Any]) -> Iterator[Chunk]:
        """Key each row by the start of its window."""
        return _by_position("rolling", records, self.keys, 16)
