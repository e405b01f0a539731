"""Coefficients as one Student t, which their table and every test are read from."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fracreg._typing import Floats
from fracreg.coefficients.restrictions import judge, quadratic_form
from fracreg.kernels.findings import Finding
from fracreg.kernels.linear import matrix_root


@dataclass(frozen=True, eq=False)
class Student:
    """A t distribution about ``params``; ``covariance`` is its scale matrix.

    Where that has lost digits, it comes with a ``root``, R R', that has not.
    """

    params: Floats
    covariance: Floats
    dof: float
    root: Floats | None = None

    @property
    def factor(self) -> Floats:
        """The ``root``, or else one of the covariance."""
        return matrix_root(self.covariance) if self.root is None else self.root

    def transformed(self, matrix: Floats) -> "Student":
        """The distribution of ``matrix @ params``."""
        root = matrix @ self.factor
        return Student(matrix @ self.params, root @ root.T, self.dof, root)

    def first(self, count: int) -> "Student":
        """The distribution of the first coefficients alone."""
        return Student(self.params[:count], self.covariance[:count, :count], self.dof)

    @property
    def pvalues(self) -> Floats:
        """Two-sided p-values of each coefficient being zero."""
        squares = self.params**2 / np.diag(self.covariance)
        pvalues: Floats = special.fdtrc(1, min(self.dof, 1e15), squares)
        return pvalues

    def intervals(self, alpha: float) -> Floats:
        """The values that `test` does not reject at this level: (coefficients, 2)."""
        t = special.stdtrit(min(self.dof, 1e15), 1 - alpha / 2)
        reach = t * np.sqrt(np.diag(self.covariance))
        return np.column_stack([self.params - reach, self.params + reach])

    def test(self, R: Floats, r: Floats, alternative: str = "two-sided") -> Finding:
        """The F test of R b = r; one-sided, the t test."""
        gap = R @ self.params - r
        statistic = float(quadratic_form(gap, self.transformed(R).covariance)) / len(r)
        return judge(statistic, gap, alternative, dof=self.dof)


def match_moments(
    weights: Floats, means: Floats, covariances: Floats, x: Floats
) -> Student:
    """The t with the mean and covariance of a mixture of normals.

    Its kurtosis, 3 + 6 / (dof - 4), is the mean of those of the coefficients on
    the rows of x that are not constant.
    """
    mean = weights @ means
    gaps = means - mean
    covariance = np.tensordot(weights, covariances, 1) + (weights * gaps.T) @ gaps
    total = np.diag(covariance)
    squares = gaps**2 / total
    variances = np.diagonal(covariances, axis1=-2, axis2=-1) / total
    excess = weights @ (squares**2 + 6 * squares * variances + 3 * variances**2) - 3
    varies = np.ptp(x, axis=-1) > 0
    typical = excess[varies].mean() if varies.any() else excess.mean()
    dof = float(4 + 6 / max(typical, 6 / max(x.shape[-1] - len(x) - 4, 1)))
    return Student(mean, covariance * (dof - 2) / dof, dof)
