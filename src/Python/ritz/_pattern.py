"""Where a stored matrix has entries, and the way from the caller's format to sorted CSR and back."""
from __future__ import annotations

from functools import cached_property
from typing import Any, Optional

import numpy as np
from scipy import sparse  # type: ignore[import]

from . import _arrays
from ._native import Array


class Pattern:
    """Sorted CSR indices without duplicates."""

    def __init__(self, row_starts: Array, columns: Array, like: Any) -> None:
        _arrays.require_indices(len(columns))
        self.row_starts = np.require(row_starts, np.int32, ["C", "A"])
        self.columns = np.require(columns, np.int32, ["C", "A"])
        self.size = len(row_starts) - 1
        self._format: str = like.format if sparse.issparse(like) else "dense"
        self._is_array = not type(like).__name__.endswith("_matrix")
        # The caller's indices and starts, if they are not sorted. Duplicates would add up in a gradient.
        is_unsorted = self._format in ("csr", "csc") and like.nnz == len(columns) and not _is_sorted(like)
        self._unsorted: Optional[tuple[Array, Array]] = (
            (like.indices[:like.nnz].copy(), like.indptr.copy()) if is_unsorted else None)

    @classmethod
    def read(cls, matrix: Any) -> tuple[Pattern, Array]:
        """The pattern and the values of a sparse or dense matrix. Both may share the caller's memory."""
        if sparse.issparse(matrix):
            csr = _canonical(matrix)
            return cls(csr.indptr, csr.indices, matrix), _arrays.numbers(csr.data, "The matrix")
        entries = _arrays.numbers(matrix, "The matrix")
        size = _arrays.side_of(entries.shape)
        _arrays.require_indices(size * size)
        columns = np.tile(np.arange(size, dtype=np.int32), size)
        return cls(np.arange(size + 1) * size, columns, entries), entries.ravel()

    def own_memory(self) -> None:
        self.row_starts, self.columns = self.row_starts.copy(), self.columns.copy()

    @cached_property
    def rows(self) -> Array:
        return np.repeat(np.arange(self.size, dtype=np.int32), np.diff(self.row_starts))

    @cached_property
    def diagonal(self) -> Array:
        """The places of the diagonal entries that are stored."""
        return np.flatnonzero(self.rows == self.columns)

    @cached_property
    def mirrors(self) -> Array:
        """The place of each entry's transposed partner, or its own place if it has none."""
        return self.places(self.columns, self.rows)

    def places(self, rows: Array, columns: Array) -> Array:
        """Where these entries are stored. One that is not stored gets its position among those asked for."""
        keys = self.rows.astype(np.int64) * self.size + self.columns
        wanted = rows.astype(np.int64) * self.size + columns
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[found] == wanted, found, np.arange(len(wanted)))

    def hermitian_part(self, values: Array) -> Array:
        mean: Array = values / 2 + values[self.mirrors].conj() / 2
        return mean

    def mended(self, values: Array, tolerance: float) -> Array:
        """The Hermitian part, if each entry is that near to it beside the largest in its row and column."""
        mean = self.hermitian_part(values)
        if np.array_equal(mean, values):
            return values
        scales = np.sqrt(abs(self._csr(values)).max(axis=1).toarray().ravel())
        is_near = abs(values - mean) <= tolerance * scales[self.rows] * scales[self.columns]
        return mean if is_near.all() else values

    def product(self, values: Array, block: Array) -> Array:
        product: Array = self._csr(values) @ block
        return product

    def longest_row(self, values: Array) -> float:
        """The largest Euclidean norm of a row."""
        return float(np.sqrt(np.bincount(self.rows, abs(values) ** 2, self.size).max()))

    def matrix(self, values: Array) -> Any:
        """These values as a matrix of the caller's kind: dense, CSC, or else CSR. Unsorted indices stay so."""
        if self._format == "dense":
            return values.reshape(self.size, self.size)
        if self._unsorted is not None:
            indices, starts = self._unsorted
            lines = np.repeat(np.arange(self.size), np.diff(starts))
            places = self.places(lines, indices) if self._format == "csr" else self.places(indices, lines)
            kind = getattr(sparse, f"{self._format}_{'array' if self._is_array else 'matrix'}")
            return kind((values[places], indices.copy(), starts.copy()), shape=(self.size, self.size))
        return self._csr(values).tocsc() if self._format == "csc" else self._csr(values)

    def _csr(self, values: Array) -> Any:
        kind = sparse.csr_array if self._is_array else sparse.csr_matrix
        return kind((values, self.columns.copy(), self.row_starts.copy()), shape=(self.size, self.size))


def _is_sorted(compressed: Any) -> bool:
    """Asks a new object, because SciPy keeps the answer in a flag that a change of the indices leaves stale."""
    arrays = (compressed.data, compressed.indices, compressed.indptr)
    return bool(sparse.csr_array(arrays, shape=compressed.shape).has_sorted_indices)


def _canonical(matrix: Any) -> Any:
    """Many of SciPy's conversions sort or merge in place, so they are only used on a new object here."""
    _arrays.side_of(matrix.shape)
    if matrix.format not in ("csr", "csc"):
        matrix = matrix.tocoo(copy=False)

    # Small integers would wrap around as duplicates add. Booleans keep SciPy's meaning, which is "or".
    values = matrix.data if matrix.dtype == bool else _arrays.numbers(matrix.data, "The matrix")
    if matrix.format == "coo":
        return sparse.coo_array((values, (matrix.row, matrix.col)), shape=matrix.shape).tocsr()

    kind = sparse.csr_array if matrix.format == "csr" else sparse.csc_array
    compressed = kind((values, matrix.indices, matrix.indptr), shape=matrix.shape)
    compressed.check_format()
    if not compressed.has_canonical_format:
        compressed = compressed.copy()
        compressed.sum_duplicates()
    return compressed.tocsr()
