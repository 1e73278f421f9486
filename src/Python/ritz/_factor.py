"""A Cholesky factor that is kept, to answer many questions of one matrix."""
from __future__ import annotations

import copy
import ctypes
import operator
from ctypes import c_int32, c_int64, c_void_p
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse  # type: ignore[import]

from . import _arrays, _options
from ._call import Call
from ._job import Job
from ._native import Array, COptions, Handle, invoke, library
from ._operators import SparseMatrix, Stored
from ._pattern import Pattern

_OPTIONS = frozenset({"threads", "memory_budget", "progress"})

# ritz_solve.
_WHOLE, _ROOT, _ROOT_ADJOINT = range(3)


class _Vectors(ctypes.Structure):
    """ritz_vectors, from the rows of a matrix."""

    _fields_ = [
        ("count", c_int32), ("scalar", c_int32), ("starts", c_void_p), ("indices", c_void_p), ("values", c_void_p),
    ]

    def __init__(self, rows: Any) -> None:
        _arrays.require_indices(max(rows.shape[0], rows.nnz))
        values = _arrays.numbers(rows.data[:rows.indptr[-1]], "The vectors")
        self.arrays = [*(np.require(array, np.int32, ["C", "A"]) for array in (rows.indptr, rows.indices)), values]
        super().__init__(rows.shape[0], _arrays.is_complex(values), *(array.ctypes.data for array in self.arrays))


def null_basis(given: Any, size: int) -> Handle:
    """The library's copy of a vector, or of the columns of a sparse or dense matrix."""
    columns = given if sparse.issparse(given) else _arrays.numbers(given, "null_space")
    if columns.ndim not in (1, 2) or columns.shape[0] != size:
        raise ValueError(f"null_space must have shape ({size},) or ({size}, k), not {columns.shape}.")
    rows = sparse.csr_array(columns.reshape((1, size)) if columns.ndim == 1 else columns.T)
    return Handle.create("basis", "null_space", size, _Vectors(rows))


def cholesky(A: Any, null_space: Any = None, *, shift: float = 0, **options: Any) -> Cholesky:
    """Factor a positive definite matrix once, for its log determinant, solves, samples and variances.

    Parameters
    ----------
    A : sparse matrix, array_like or SparseMatrix
        A real or complex Hermitian matrix, which is copied. An operator is first made dense by its products.
    null_space : array_like or sparse matrix, optional
        For a semidefinite matrix, a vector or columns that span its whole null space. Everything then refers to the
        pseudo-determinant and the pseudo-inverse.
    shift : float, optional
        Uses ``A + shift * I``.
    **options
        `threads`, `memory_budget` and `progress`; see ``help(ritz)``.

    Raises
    ------
    DomainError
        If the matrix is indefinite, or singular beyond the null space.
    ValueError
        If the vectors of `null_space` are dependent, or are not in the null space.

    Examples
    --------
    >>> import ritz
    >>> F = ritz.cholesky([[1, -1, 0], [-1, 2, -1], [0, -1, 1]], null_space=[1, 1, 1])
    >>> (9 * F.variances()).round(6)
    array([5., 2., 5.])
    """
    is_stored = sparse.issparse(A) or isinstance(A, (np.ndarray, list, tuple)) or hasattr(A, "__array__")
    return Cholesky(SparseMatrix(A) if is_stored else A, null_space, shift, options)


class Cholesky:
    """The factor A = R R*, from `ritz.cholesky`. Threads may share it. `close` or a ``with`` block frees it at once.

    Attributes
    ----------
    logdet, logdet_error : float
        The log determinant, and an estimate on the high side of what rounding has done to it.
    relative_error : float
        The same for the inverse Z: ``Z[i, j]`` is off by at most this times ``sqrt(Z[i, i] * Z[j, j])``, and a solution
        by this share of its length in the norm of A.
    shape : tuple of int
    """

    logdet: float
    logdet_error: float
    relative_error: float
    _handle: Optional[Handle]
    _is_complex: bool

    def __init__(self, A: Any, null_space: Any, shift: float, options: dict[str, Any]) -> None:
        job = Job(A, False, shift, options, _OPTIONS)
        job.options.precision = 0
        self._matrix: Optional[SparseMatrix] = A if isinstance(A, SparseMatrix) else None
        self._pattern: Optional[Pattern] = job.matrix.pattern if isinstance(job.matrix, Stored) else None
        self._options = {name: value for name, value in options.items() if name != "progress"}
        self.shape = (job.matrix.size, job.matrix.size)
        basis = None if null_space is None else null_basis(null_space, job.matrix.size)
        self._take(job.call, job.matrix.is_complex, "cholesky", job.handle, basis, job.options)

    def solve(self, B: ArrayLike) -> Array:
        """Return ``inv(A) @ B``, for a vector or a block of columns."""
        return self._solve(_WHOLE, B)

    def solve_root(self, B: ArrayLike) -> Array:
        """Return ``inv(R) @ B``, whose columns have the squared lengths ``b* inv(A) b``."""
        return self._solve(_ROOT, B)

    def solve_root_adjoint(self, B: ArrayLike) -> Array:
        """Return ``inv(R*) @ B``, which turns white noise into draws with covariance ``inv(A)``."""
        return self._solve(_ROOT_ADJOINT, B)

    def sample(self, count: int = 1, *, seed: Optional[int] = None) -> Array:
        """Return `count` columns drawn from the normal distribution with mean 0 and covariance ``inv(A)``.

        A column depends only on the seed and its index. Without a seed, each call gives new draws.
        """
        if not 0 <= operator.index(count) < 2**31:
            raise ValueError(f"count must be at least 0 and below 2**31, not {count}.")
        seed = int(np.random.default_rng().integers(2**63)) if seed is None else seed
        key = c_int64(_options.to_c({"seed": seed}, frozenset({"seed"})).seed)
        block = np.empty((self.shape[0], count), _arrays.number_type(self._is_complex))
        if count > 0:
            Call().run("factor_sample", self._open(), key, int(self._is_complex), int(count), block)
        return block

    def inverse(self, pattern: Any = None) -> Any:
        """Return ``inv(A)`` at the stored entries of A, or of another matrix of its shape, as a matrix like that one.

        Its transpose on A's pattern is the gradient of the log determinant. Entries beyond that pattern take longer.
        """
        self._open()
        places = self._pattern if pattern is None else (
            pattern._stored.pattern if isinstance(pattern, SparseMatrix) else Pattern.read(pattern)[0])
        if places is None:
            places = Pattern.read(np.zeros(self.shape))[0]
        if places.size != self.shape[0]:
            raise ValueError(f"The pattern must have {self.shape[0]} rows, not {places.size}.")
        return places.matrix(self._inverse_entries(places))

    def variances(self, B: Any = None) -> Array:
        """Return the diagonal of ``inv(A)``, or that of ``B @ inv(A) @ B.conj().T`` for a sparse or dense B."""
        rows = None
        if B is not None:
            B = B if sparse.issparse(B) else _arrays.numbers(B, "B")
            if B.ndim != 2 or B.shape[1] != self.shape[0]:
                raise ValueError(f"B must have shape (k, {self.shape[0]}), not {B.shape}.")
            rows = _Vectors(sparse.csr_array(B))
        variances = np.empty(self.shape[0] if B is None else B.shape[0])
        call, options = self._call()
        call.run("factor_variances", self._open(), rows, variances, options)
        return variances

    def with_values(self, values: ArrayLike) -> Cholesky:
        """Return the factor of A with other values, which keeps the analysis, the shift and the null space.

        The values are in the order of ``A.data``, as `SparseMatrix.with_values` takes them. A dense A takes a matrix
        too. This factor does not change.
        """
        self._open()
        if self._matrix is None:
            raise TypeError("Only the factor of a sparse or a dense matrix has values to replace.")
        if sparse.issparse(values):
            raise TypeError("with_values takes the values alone, in the order of the factored matrix's A.data.")
        given, is_dense = np.asanyarray(values), self._matrix._stored.pattern._format == "dense"
        merged = self._matrix._merged(given.ravel() if given.shape == self.shape and is_dense else given)
        if _arrays.is_single(given):
            merged = self._matrix._stored.pattern.mended(merged, _arrays.SINGLE_ROUNDING)
        other, (call, options), is_complex = copy.copy(self), self._call(), _arrays.is_complex(merged)
        other._take(call, is_complex, "factor_with_values", self._open(), int(is_complex), len(merged), merged, options)
        return other

    def close(self) -> None:
        """Give the memory back, once any calls on other threads have ended."""
        handle, self._handle, self._matrix, self._pattern = self._handle, None, None, None
        if handle is not None:
            library().ritz_factor_free(handle)

    def __enter__(self) -> Cholesky:
        return self

    def __exit__(self, *exception: Any) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<ritz.Cholesky of shape {self.shape} with logdet {self.logdet:.12g}>"

    def _take(self, call: Call, is_complex: bool, export: str, *arguments: Any) -> None:
        """Makes the library's factor, and reads what it knows at once."""
        handle, numbers = Handle("factor"), np.empty(3)
        call.run(export, *arguments, handle.out)
        invoke("factor_logdet", handle, numbers, numbers[1:], numbers[2:])
        self._handle, self._is_complex = handle, is_complex
        self.logdet, self.logdet_error, self.relative_error = map(float, numbers)

    def _inverse_entries(self, places: Pattern) -> Array:
        entries = np.empty(len(places.columns), _arrays.number_type(self._is_complex))
        indices = (None, None) if places is self._pattern else (places.rows, places.columns)
        call, options = self._call()
        call.run("factor_inverse", self._open(), len(entries), *indices, int(self._is_complex), entries, options)
        return entries

    def _open(self) -> Handle:
        if self._handle is None:
            raise ValueError("The factor has been closed.")
        return self._handle

    def _call(self) -> tuple[Call, COptions]:
        call, options = Call(), _options.to_c(self._options, _OPTIONS)
        options.cancellation = call.cancellation._as_parameter_
        return call, options

    def _solve(self, part: int, B: Any) -> Array:
        block = _arrays.block(B.toarray() if sparse.issparse(B) else B, "B", self.shape[0], self._is_complex).copy()
        if block.size > 0:
            invoke("factor_solve", self._open(), part, int(_arrays.is_complex(block)), block.size // len(block), block)
        return block
