"""Real data that ship with fracreg."""

from importlib import resources

import pandas as pd

__all__ = ["crude"]


def crude() -> pd.DataFrame:
    """Monthly spot prices of crude oil, May 1987 to January 2020.

    Returns
    -------
    DataFrame
        A fresh copy of 393 rows, each dated the 15th of its month. ``WTI`` is
        West Texas Intermediate and ``Brent`` is North Sea Brent, both in US
        dollars a barrel.

    Notes
    -----
    The prices are published by the US Energy Information Administration and are
    in the public domain. The figures are those of ``arch.data.crude``.

    Examples
    --------
    >>> import fracreg.datasets
    >>> fracreg.datasets.crude().head(2)
                  WTI  Brent
    Date
    1987-05-15  19.44  18.58
    1987-06-15  20.07  18.86
    """
    with (resources.files(__name__) / "crude.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, index_col="Date", parse_dates=["Date"])
