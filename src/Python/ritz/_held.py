"""Operators that live in the library: what can be read back from one, and the base of those with parameters."""
from __future__ import annotations

import ctypes
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse  # type: ignore[import]

from . import _arrays
from ._call import Call
from ._native import Array, Handle, invoke


def describe(handle: Handle) -> tuple[int, bool, bool]:
    """The number of rows, whether the entries are complex, and whether the matrix need not be Hermitian."""
    size, scalar, general = (ctypes.c_int32() for _ in range(3))
    invoke("operator_describe", handle, *map(ctypes.byref, (size, scalar, general)))
    return size.value, bool(scalar.value), bool(general.value)


def to_scipy(handle: Handle) -> Any:
    """A copy of a stored matrix, with its entries in the library's order."""
    (size, is_complex, _), parameters = describe(handle), ctypes.c_int32()
    invoke("operator_parameter_count", handle, ctypes.byref(parameters))
    values = np.empty(parameters.value).view(_arrays.number_type(is_complex))
    row_starts, columns = np.empty(size + 1, np.int32), np.empty(len(values), np.int32)
    invoke("operator_pattern", handle, row_starts, columns)
    invoke("operator_values", handle, values)
    return sparse.csr_array((values, columns, row_starts), shape=(size, size))


class MatrixHandle(Handle):
    """The handle of a stored matrix, which is pickled as its entries."""

    def __reduce__(self) -> Any:
        matrix = to_scipy(self)
        return _unpickled, (describe(self)[2], matrix.indptr, matrix.indices, matrix.data)


def _unpickled(general: bool, row_starts: Array, columns: Array, values: Array) -> Handle:
    return MatrixHandle.create(
        "operator", "operator_general_from_csr" if general else "operator_from_csr", len(row_starts) - 1,
        np.require(row_starts, np.int32, ["C", "A"]), np.require(columns, np.int32, ["C", "A"]),
        int(_arrays.is_complex(values)), _arrays.numbers(values, "The matrix"))


class Parametric:
    """A `ParametricOperator` as a call sees it."""

    general = False

    def __init__(
        self, size: int, is_complex: bool, parameter_count: int, handle: Callable[[Call], Handle],
        rounds_to_single: bool = False,
    ) -> None:
        self.size, self.is_complex, self.parameter_count = size, is_complex, parameter_count
        self.handle, self.rounds_to_single = handle, rounds_to_single

    def gradient(self, gradient: Array) -> Array:
        return gradient

    def gradient_errors(self, errors: Array) -> Array:
        return errors


class ParametricOperator:
    """A Hermitian sum of fixed terms, whose parameters are its coefficients. SciPy takes it as a linear operator."""

    def __init__(self, operand: Parametric, coefficients: Array) -> None:
        self._operand, self.coefficients = operand, coefficients
        self.shape = (operand.size, operand.size)
        self.dtype = np.dtype(_arrays.number_type(operand.is_complex))

    def matvec(self, x: ArrayLike) -> Array:
        """Return the product with a vector, as ``A @ x`` does."""
        vector = _arrays.vector(x, "x", self._operand.size, self._operand.is_complex)
        call, product = Call(), np.empty_like(vector)
        call.run("operator_multiply", self._operand.handle(call), int(_arrays.is_complex(vector)), vector, product, 0)
        return product

    __matmul__ = matvec


def frozen_coefficients(given: ArrayLike, count: int) -> Array:
    """A copy that cannot be written to. Libraries of fermions give real numbers a complex type, so that is allowed."""
    numbers = _arrays.vector(given, "coefficients", count).ravel()
    if numbers.imag.any():
        raise ValueError("The coefficients must be real, or the sum is not Hermitian.")
    coefficients: Array = numbers.real.copy()
    coefficients.flags.writeable = False
    return coefficients
