"""The roots of the fractionally cointegrated VAR, and whether it is stable."""

from dataclasses import dataclass

import numpy as np

from fracreg._typing import Complexes, Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Roots:
    """The roots u of the characteristic polynomial, in which u stands for L_b.

    Attributes
    ----------
    values : ndarray
        All p (k + 1), by falling modulus. p - r of them are 1 by construction.
    growth : float
        The rate a row at which the most explosive one makes a shock grow. It is zero
        if all the estimated roots lie outside the `stability_boundary`, which is
        the unit circle only at b = 1.
    """

    values: Complexes
    growth: float

    @property
    def stable(self) -> bool:
        """Whether no root is explosive."""
        return self.growth == 0


def characteristic_roots(polynomial: Floats, b: float, rank: int) -> Roots:
    """Solve det(sum_i A_i u^i) = 0, and map each root back by u = 1 - (1 - z)^b."""
    width = polynomial.shape[1]
    companion = np.eye((len(polynomial) - 1) * width, k=-width)
    companion[:width] = -np.hstack(list(polynomial[1:, :, :width]))
    inverses = np.linalg.eigvals(companion).astype(np.complex128)
    inverses[inverses == 0] = 1e-300
    values = np.reciprocal(inverses)
    estimated = 1 - values[np.argsort(np.abs(1 - values))[width - rank :]]
    # Inside the unit circle, 1 - z has a positive real part and a modulus under 2.
    near = estimated[
        (np.abs(np.angle(estimated)) < b * np.pi / 2) & (np.abs(estimated) < 2**b)
    ]
    smallest = np.abs(1 - near ** (1 / b)).min(initial=1.0)
    return Roots(
        values=values[np.argsort(-np.abs(values))], growth=float(1 / smallest - 1)
    )


def stability_boundary(b: float, count: int = 361) -> Complexes:
    """The image of the unit circle under 1 - (1 - z)^b, as a closed curve."""
    angle = np.linspace(-np.pi / 2, np.pi / 2, count)
    modulus = 2 * np.cos(angle)
    modulus[[0, -1]] = 0.0
    curve: Complexes = 1 - modulus**b * np.exp(1j * b * angle)
    return curve
