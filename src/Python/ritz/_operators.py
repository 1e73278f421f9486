"""The matrices that a call accepts, and those among them that the library stores."""
from __future__ import annotations

import copy
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse  # type: ignore[import]

from . import _arrays
from ._call import Call
from ._callbacks import CallbackOperator, Callbacks, from_linear_operator
from ._errors import NotHermitianError
from ._held import MatrixHandle, Parametric, ParametricOperator
from ._matvec import Operator
from ._native import Array, Handle
from ._pattern import Pattern

_SINGLE_EPSILON = 2.0**-23


class Stored:
    """A matrix that the library has copied."""

    pattern: Pattern
    general: bool
    is_complex: bool
    _handle: Handle

    rounds_to_single = False

    # How far the rounding of the caller's values to single precision is likely to have moved an eigenvalue.
    spectrum_rounding = 0.0

    # Whether a gradient is a plain array in the pattern's order, rather than a matrix.
    is_flat = False

    def __init__(self, matrix: Any, general: bool) -> None:
        matrix = matrix if sparse.issparse(matrix) else np.asanyarray(matrix)
        self.pattern, values = Pattern.read(matrix)
        self.general, self.size = general, self.pattern.size
        self._store(values, matrix, "operator_general_from_csr" if general else "operator_from_csr",
                    self.size, self.pattern.row_starts, self.pattern.columns)

    @property
    def parameter_count(self) -> int:
        """The length of the library's gradient, which has both parts of each complex entry."""
        return len(self.pattern.columns) * (2 if self.is_complex else 1)

    def handle(self, call: Call) -> Handle:
        return self._handle

    def revalued(self, values: Array, source: Any = None) -> Stored:
        """The same pattern and analysis, with values in the pattern's order."""
        other = copy.copy(self)
        other._store(values, source, "operator_with_values", self._handle)
        return other

    def entries(self, gradient: Array) -> Array:
        """G at each stored entry, from the derivatives by the library's real parameters."""
        if not self.is_complex:
            return gradient
        by_real, by_imaginary = gradient[0::2], gradient[1::2]
        # Without the Hermitian constraint the two are G and iG, and no longer its halves.
        combined: Array = (by_real - 1j * by_imaginary) / (2 if self.general and _arrays.is_complex(gradient) else 1)
        return combined

    def gradient(self, gradient: Array) -> Any:
        return self._shaped(self.entries(gradient))

    def gradient_errors(self, errors: Array) -> Any:
        return self._shaped(np.hypot(errors[0::2], errors[1::2]) if self.is_complex else errors)

    def _shaped(self, entries: Array) -> Any:
        return entries if self.is_flat else self.pattern.matrix(entries)

    def _store(self, values: Array, source: Any, how: str, *arguments: Any) -> None:
        self.is_complex = _arrays.is_complex(values)
        is_single = hasattr(source, "dtype") and _arrays.is_single(source)
        try:
            self._handle = MatrixHandle.create("operator", how, *arguments, int(self.is_complex), values)
        except NotHermitianError:
            if not is_single:
                raise
            self._store(self.pattern.mended(values, _arrays.SINGLE_ROUNDING), None, how, *arguments)
        # Independent errors in the entries make a matrix whose norm is about that of its longest row.
        has_rounding = is_single and not self.general
        self.spectrum_rounding = _SINGLE_EPSILON * self.pattern.longest_row(values) if has_rounding else 0.0


class SparseMatrix:
    """A matrix that Ritz keeps, with all that it has worked out about it.

    Any call takes a SciPy matrix as it is, but then analyses it afresh. Make a `SparseMatrix` to use one matrix many
    times, or one pattern with many sets of values. It can be pickled, and is then analysed again where it is loaded.

    Parameters
    ----------
    A : sparse matrix or array_like
        A square matrix, which is copied. Duplicates add. A dense array stores every entry.
    general : bool, optional
        Whether the matrix need not be Hermitian.

    Attributes
    ----------
    rows, columns : ndarray
        The entries of `A` in the order in which `with_values` takes them. It is the order of ``A.data`` for the CSR,
        CSC and COO formats, of ``A.tocoo()`` for other sparse ones, and of ``A.ravel()`` for a dense array.
    shape : tuple of int
    """

    def __init__(self, A: Any, *, general: bool = False) -> None:
        self._stored = Stored(A, general)
        pattern = self._stored.pattern
        pattern.own_memory()
        self.shape = (pattern.size, pattern.size)
        listed = A.tocoo(copy=False) if sparse.issparse(A) else None
        self.rows: Array = np.array(pattern.rows if listed is None else listed.row, np.int64)
        self.columns: Array = np.array(pattern.columns if listed is None else listed.col, np.int64)
        is_sorted = np.array_equal(self.rows, pattern.rows) and np.array_equal(self.columns, pattern.columns)
        self.rows.flags.writeable = self.columns.flags.writeable = False
        self._places = None if is_sorted else pattern.places(self.rows, self.columns)

    def with_values(self, values: ArrayLike) -> SparseMatrix:
        """Return a matrix with other values at `rows` and `columns`, which shares the analysis of this one.

        This matrix does not change.
        """
        other = copy.copy(self)
        other._stored = self._stored.revalued(self._merged(values), np.asarray(values))
        return other

    def __repr__(self) -> str:
        return f"<ritz.SparseMatrix of shape {self.shape} with {len(self.rows)} stored entries>"

    def _merged(self, values: ArrayLike) -> Array:
        """The values in the pattern's order, with duplicates added."""
        listed = _arrays.vector(values, "values", len(self.rows)).ravel()
        if self._places is None:
            return listed
        merged: Array = np.bincount(self._places, listed.real)
        if _arrays.is_complex(listed):
            merged = merged + 1j * np.bincount(self._places, listed.imag)
        return merged

    def _spread(self, entries: Array) -> Array:
        """The transpose of `_merged`: a number for each stored entry, repeated for its duplicates."""
        return entries if self._places is None else entries[self._places]


Operand = Union[Stored, Callbacks, Parametric]


def operand(matrix: Any, general: bool) -> Operand:
    if isinstance(matrix, Stored):
        return matrix
    if isinstance(matrix, SparseMatrix):
        if general and not matrix._stored.general:
            raise ValueError("This SparseMatrix is Hermitian. Give general=True where it is made.")
        return matrix._stored
    if isinstance(matrix, ParametricOperator):
        if general:
            raise ValueError(f"A {type(matrix).__name__} is Hermitian, so it cannot be used with general=True.")
        return matrix._operand
    if isinstance(matrix, CallbackOperator):
        return Callbacks(matrix, general)
    if isinstance(matrix, Operator):
        raise TypeError("A ritz.Operator is for ritz.torch and ritz.jax. With NumPy, use a ritz.CallbackOperator.")
    if hasattr(matrix, "matvec"):
        return Callbacks(from_linear_operator(matrix), general)
    return Stored(matrix, general)
