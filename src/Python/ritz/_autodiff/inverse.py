"""Derivatives that follow from a factor of the matrix: those of solves, and the second one of the log determinant."""
from __future__ import annotations

import sys
import threading
import weakref
from typing import Any, Optional

import numpy as np

from .. import _traces
from .._factor import Cholesky, cholesky
from .._native import Array
from .._operators import SparseMatrix
from .._pattern import Pattern
from .framework import Changes
from .matrices import Entries, EntriesAt, Matrix, empty_pattern

# A change this small beside the matrix has a square that rounding cannot see.
_INFINITESIMAL = 2.0**-80

_doubled: weakref.WeakKeyDictionary[Pattern, SparseMatrix] = weakref.WeakKeyDictionary()


def is_factorable(matrix: Matrix, options: dict[str, Any]) -> bool:
    is_refused = options.get("solver") == "lanczos" or options.get("pseudo") or options.get("null_space") is not None
    return isinstance(matrix, Entries) and not matrix.general and not is_refused


def inverse_change(matrix: EntriesAt, change: Array) -> Array:
    """The derivative of the inverse along E, on the pattern: −A⁻¹ E A⁻¹.

    The inverse of [[A, hE], [hE, A]] has h times that as its upper right block. Every term in that block carries a
    factor h, so nothing cancels however small h is, and selected inversion gives it to rounding.
    """
    pattern, entries = matrix.pattern, matrix.shifted(matrix.entries, matrix.shift)
    if pattern not in _doubled:
        rows, columns = 2 * pattern.rows.astype(np.int64), 2 * pattern.columns.astype(np.int64)
        _doubled[pattern] = empty_pattern(2 * pattern.size, np.concatenate([rows, rows + 1, rows, rows + 1]),
                                          np.concatenate([columns + 1, columns, columns, columns + 1]))
    roots = np.ones(pattern.size)
    roots[pattern.rows[pattern.diagonal]] = np.sqrt(np.maximum(abs(entries[pattern.diagonal]), sys.float_info.min))
    size = np.max(abs(change) / roots[pattern.rows] / roots[pattern.columns], initial=0)
    if size == 0:
        return change
    scaled, doubled = change / size * _INFINITESIMAL, _doubled[pattern]
    stored = doubled.with_values(np.concatenate([scaled, scaled, entries, entries]))._stored
    stored.is_flat = True
    gradient = _traces.logdet(stored, gradient=True, solver="direct", atol=sys.float_info.max).gradient
    corner: Array = doubled._spread(gradient)[:len(entries)].conj() / _INFINITESIMAL * size
    return corner


class Factored:
    """Solves with a stored matrix, and their derivatives. A vector may be a block, and a change of one may be 0.

    It keeps the latest factor, and knows it again by its values. So no handle has to pass through a compiled program,
    and none can leak from one.
    """

    def __init__(self, options: dict[str, Any]) -> None:
        self._options = {name: options.get(name) for name in ("threads", "memory_budget", "progress", "null_space")}
        self._latest: Optional[tuple[Pattern, float, Array, Cholesky]] = None
        self._lock = threading.Lock()

    def factor(self, matrix: EntriesAt) -> Cholesky:
        with self._lock:
            if self._latest is None or not (
                    self._latest[:2] == (matrix.pattern, matrix.shift)
                    and np.array_equal(self._latest[2], matrix.entries)):
                self._latest = None
                factor = cholesky(matrix.operand, shift=matrix.shift, **self._options)
                self._latest = matrix.pattern, matrix.shift, matrix.entries.copy(), factor
            return self._latest[3]

    def solve(self, matrix: EntriesAt, b: Array) -> Array:
        return self.factor(matrix).solve(_block(matrix, b))

    def jvp(self, matrix: EntriesAt, y: Array, tangents: Changes, db: Any) -> Array:
        """The change of y = A⁻¹ b."""
        return self.solve(matrix, _block(matrix, db) - matrix.pattern.product(matrix.change(tangents), y))

    def hessian_product(
        self, matrix: EntriesAt, b: Array, w: Array, tangents: Changes, db: Any, dw: Any
    ) -> tuple[Changes, Array, Array]:
        """The changes of the gradients of Re w* A⁻¹ b: by the matrix, by b and by w."""
        y, z = self.solve(matrix, b), self.solve(matrix, w)
        dy, dz = self.jvp(matrix, y, tangents, db), self.jvp(matrix, z, tangents, dw)
        return self.by_matrix(matrix, np.hstack([dz, z]), np.hstack([y, dy])), dz, dy

    def second_jvp(self, matrix: EntriesAt, b: Array, position: int, first: Changes, second: Changes) -> Array:
        """`position` is that of b among the inputs."""
        y = self.solve(matrix, b)
        dy, other = (self.jvp(matrix, y, tangents, tangents.get(position, 0)) for tangents in (first, second))
        total: Array = self.jvp(matrix, dy, second, 0) + self.jvp(matrix, other, first, 0)
        return total

    @staticmethod
    def by_matrix(matrix: EntriesAt, z: Array, y: Array) -> Changes:
        """The gradient of −Re z* A y by the matrix, summed over the columns."""
        rows, columns = matrix.pattern.rows, matrix.pattern.columns
        return matrix.cotangents(sum(left.conj()[rows] * right[columns] for left, right in zip(z.T, y.T)), -1)


def _block(matrix: EntriesAt, vectors: Any) -> Any:
    return vectors if np.ndim(vectors) == 0 else np.reshape(vectors, (matrix.pattern.size, -1))
