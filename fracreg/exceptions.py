"""The error and the two warnings that fracreg raises about data."""


class DataError(ValueError):
    """The data cannot be used as they are; the message names cause and cure.

    Examples
    --------
    >>> import fracreg
    >>> try:
    ...     fracreg.memory([1.0] * 100)
    ... except fracreg.DataError as error:
    ...     print("constant" in str(error))
    True
    """


class DataWarning(UserWarning):
    """The data were mended, or look doubtful.

    Examples
    --------
    >>> import warnings, fracreg
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", fracreg.DataWarning)
    ...     res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()).fit()
    """


class ValidityWarning(UserWarning):
    """A p-value cannot be trusted on these data; the result's notes say why.

    Examples
    --------
    >>> import warnings, fracreg
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", fracreg.ValidityWarning)
    ...     res = fracreg.ols("WTI ~ Brent", fracreg.datasets.crude()[:40]).fit()
    >>> caught[0].category.__name__
    'ValidityWarning'
    """
