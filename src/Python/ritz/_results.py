"""What the calls return."""
from __future__ import annotations

import operator
import threading
from dataclasses import dataclass, field
from typing import Any, Optional

import numpy as np

from ._call import Call
from ._native import Array, Handle, invoke
from ._operators import Operand, operand


@dataclass(frozen=True, eq=False)
class Result:
    """An answer, and how far to trust it. For a family, all but `solver`, `steps` and `probes` are arrays over it.

    Attributes
    ----------
    value : float, complex or ndarray
        The answer.
    error : float
        Its absolute error; for an array, the Euclidean norm of the error. From probes, it is the half-width of a 95%
        interval.
    relative_error : float
        `error` over the size of `value`.
    converged : bool
        Whether the tolerance was reached. The errors hold either way.
    status : str
        "converged", or what stopped the run: "rounding_limit", "probe_limit" or "step_limit".
    bounded : bool
        Whether the errors rest on a proven bound. Otherwise they are estimates.
    solver : str
        "lanczos" or "direct".
    steps, probes : int
        The most steps that a run took, and the number of probes.
    """

    value: Any
    error: float
    relative_error: float
    converged: bool
    status: str
    bounded: bool
    solver: str
    steps: int
    probes: int


@dataclass(frozen=True, eq=False)
class DiagonalResult(Result):
    """A `Result` for the diagonal of f(A), where `errors` has the half-width of a 95% interval for each entry."""

    errors: Array = field(repr=False)


@dataclass(frozen=True, eq=False)
class ScalarResult(Result):
    """A `Result` that is one number. Without ``gradient=True``, the attributes that describe a gradient are None.

    Attributes
    ----------
    log_value : float
        The log of the absolute value. It is finite even where `value` overflows.
    gradient : sparse matrix or ndarray
        G on the pattern of A, such that a small change dA changes the value by ``sum(G[i, j] * dA[i, j])``. It is CSC
        for a CSC matrix, dense for a dense one, and CSR otherwise. For CSR and CSC without duplicates, its `data` is in
        the order of ``A.data``. For a `CallbackOperator` it has an entry for each parameter.
    gradient_relative_error : float
        The error of the whole gradient over its size.
    """

    log_value: float = field(repr=False)
    gradient: Any = field(repr=False)
    gradient_relative_error: Optional[float]


@dataclass(frozen=True, eq=False)
class TraceResult(ScalarResult):
    """A `ScalarResult` for a trace or a log determinant.

    Attributes
    ----------
    gradient_errors : sparse matrix or ndarray
        An error for each entry of the gradient.
    derivatives, derivative_errors : ndarray
        The derivative along each of the `directions`, and its error. Without directions they are None.
    """

    gradient_errors: Any = field(repr=False)
    derivatives: Optional[Array] = field(default=None, repr=False)
    derivative_errors: Optional[Array] = field(default=None, repr=False)


class Sensitivity:
    """The whole gradient G of a form, held as thin factors. ``s[i, j]`` is one entry, whether or not A stores it."""

    def __init__(self, handle: Handle, matrix: Operand, is_complex: bool) -> None:
        self._handle, self._is_complex = handle, is_complex
        self._size, self._general = matrix.size, matrix.general
        # The library's sensitivity serves one call at a time.
        self._lock = threading.RLock()

    def __getitem__(self, entry: tuple[int, int]) -> Any:
        row, column = (range(self._size)[operator.index(i)] for i in entry)
        number = np.empty(1, np.complex128)
        with self._lock:
            invoke("sensitivity_entry", self._handle, row, column, number)
        return complex(number[0]) if self._is_complex else float(number[0].real)

    def along(self, direction: Any) -> Any:
        """Return the derivative of the form of ``A + t * direction`` at t = 0.

        The direction is a matrix or an operator. It must be Hermitian if A is.
        """
        matrix, call, number = operand(direction, self._general), Call(), np.empty(1, np.complex128)
        with self._lock:
            call.run("sensitivity_along", self._handle, matrix.handle(call), number)
        return complex(number[0]) if self._is_complex or matrix.is_complex else float(number[0].real)


@dataclass(frozen=True, eq=False)
class FormResult(ScalarResult):
    """A `ScalarResult` for a form.

    Attributes
    ----------
    sensitivity : Sensitivity
        The gradient at any entry, or along any direction. A ``LinearOperator`` has this, but no `gradient`.
    by_u, by_v : ndarray
        With ``vector_gradients=True``, small changes of the vectors change the value by
        ``vdot(du, by_u) + vdot(by_v, dv)``. In a quadratic form, dv is du.
    """

    sensitivity: Optional[Sensitivity] = field(repr=False)
    by_u: Optional[Array] = field(repr=False)
    by_v: Optional[Array] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Centralities(Result):
    """A `Result` with an entry of `value` for each node. `error` and `relative_error` are those of the worst node.

    Attributes
    ----------
    log_value : ndarray
        The log of each centrality, which does not overflow.
    relative_errors : ndarray
        A bound on each node's error over its own value.
    """

    log_value: Array = field(repr=False)
    relative_errors: Array = field(repr=False)
