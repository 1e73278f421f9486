"""The matrix of a differentiable call: the way from its inputs to what Ritz takes, and from Ritz's gradient back."""
from __future__ import annotations

import functools
import itertools
import math
import weakref
from typing import Any, Optional, Sequence, Union

import numpy as np
from scipy import sparse  # type: ignore[import]

from .. import _arrays
from .._callbacks import CallbackOperator
from .._errors import NotHermitianError
from .._matvec import Operator
from .._native import Array
from .._operators import SparseMatrix, Stored
from .framework import Changes, Inputs, Listing, Products, Spec

# How far from Hermitian a framework's array may be, beside its largest entry. A finite difference moves one entry.
_MOST_SKEW = 1e-3

_with_diagonal: weakref.WeakKeyDictionary[SparseMatrix, SparseMatrix] = weakref.WeakKeyDictionary()


class Shift:
    """A number, or an input."""

    def __init__(self, inputs: Inputs, shift: Any) -> None:
        self.position = inputs.add_real(shift, "shift") if inputs.framework.is_tensor(shift) else None
        self._number = _arrays.real(shift, "shift") if self.position is None else 0.0

    def __bool__(self) -> bool:
        return self.position is not None or self._number != 0

    def at(self, arrays: Sequence[Array]) -> float:
        return self._number if self.position is None else float(arrays[self.position].item())

    def change(self, tangents: Changes) -> float:
        return float(tangents[self.position].item()) if self.position in tangents else 0.0


class Entries:
    """Values on a pattern, which is a `SparseMatrix` or comes from a framework's own array."""

    def __init__(self, inputs: Inputs, source: Union[SparseMatrix, Listing], values: Any, shift: Any, general: bool):
        self.pattern = source if isinstance(source, SparseMatrix) else None
        self.size, self.values = _arrays.side_of(source.shape), inputs.add(values)
        self.indices = [] if isinstance(source, SparseMatrix) else [*map(inputs.add_constant, source.indices)]
        self.spec, self.shift = inputs.specs[self.values], Shift(inputs, shift)
        self.general = general if self.pattern is None else self.pattern._stored.general
        if general and not self.general:
            raise ValueError("This SparseMatrix is Hermitian. Give general=True where it is made.")
        if self.pattern is not None:
            _arrays.require_vector(self.spec.shape, "values", len(self.pattern.rows))

    def at(self, arrays: Sequence[Array], products: Optional[Products], moved: Sequence[int]) -> EntriesAt:
        return EntriesAt(self, arrays, moved)


class EntriesAt:
    """Unless the matrix is general, it is the Hermitian part of the values, so each has a derivative of its own."""

    def __init__(self, source: Entries, arrays: Sequence[Array], moved: Sequence[int]) -> None:
        self._source, self.shift = source, source.shift.at(arrays)
        self.is_moved = source.values in moved or source.shift.position in moved
        self.options: dict[str, Any] = {"shift": self.shift, "general": source.general}
        indices = (np.asarray(arrays[k], np.int64).tobytes() for k in source.indices)
        self._listed = source.pattern or _pattern(source.size, source.general, *indices)
        self._count = len(self._listed.rows)
        if source.shift and len(self._listed._stored.pattern.diagonal) < source.size:
            self._listed = _extended(self._listed)
        self.pattern = self._listed._stored.pattern
        merged = self._merged(arrays[source.values])
        self.entries = self._projected(merged)
        if source.pattern is None and len(merged) and abs(merged - self.entries).max() > _MOST_SKEW * abs(merged).max():
            raise NotHermitianError("The matrix is not Hermitian. If that is meant, pass general=True.")

    @functools.cached_property
    def operand(self) -> Stored:
        return self.stored(self.entries, np.empty(0, self._source.spec.dtype))

    def stored(self, entries: Array, source: Any = None) -> Stored:
        matrix = self._listed._stored.revalued(entries, source)
        matrix.is_flat = True
        return matrix

    def shifted(self, entries: Array, shift: float) -> Array:
        if shift != 0:
            entries = entries.copy()
            entries[self.pattern.diagonal] += shift
        return entries

    def change(self, tangents: Changes) -> Array:
        """How the stored entries move."""
        moved = tangents.get(self._source.values)
        entries = np.zeros(len(self.entries)) if moved is None else self._projected(self._merged(moved))
        return self.shifted(entries, self._source.shift.change(tangents))

    def direction(self, tangents: Changes) -> Stored:
        return self.stored(self.change(tangents))

    def cotangents(self, gradient: Array, weight: complex) -> Changes:
        """Those of Re conj(weight) φ, from Ritz's gradient of φ."""
        by_entry = self._projected(weight * gradient.conj())
        changes = {self._source.values: self._listed._spread(by_entry)[:self._count]}
        if self._source.shift.position is not None:
            changes[self._source.shift.position] = by_entry[self.pattern.diagonal].sum()
        return changes

    def _merged(self, values: Array) -> Array:
        added = len(self._listed.rows) - self._count
        return self._listed._merged(np.pad(values.ravel(), (0, added)) if added else values.ravel())

    def _projected(self, entries: Array) -> Array:
        """The Hermitian part is an orthogonal projection, so it serves for both values and gradients."""
        return entries if self._source.general else self.pattern.hermitian_part(entries)


def empty_pattern(size: int, rows: Array, columns: Array, general: bool = False) -> SparseMatrix:
    return SparseMatrix(sparse.coo_array((np.zeros(len(rows)), (rows, columns)), shape=(size, size)), general=general)


@functools.lru_cache(maxsize=4)
def _pattern(size: int, general: bool, *indices: bytes) -> SparseMatrix:
    """A training loop brings the same indices each time, so their analysis is kept."""
    if not indices:
        return SparseMatrix(np.zeros((size, size)), general=general)
    rows, columns = (np.frombuffer(listed, np.int64) for listed in indices)
    return empty_pattern(size, rows, columns, general)


def _extended(listed: SparseMatrix) -> SparseMatrix:
    """A shift's derivative is the trace of the gradient, so it needs the whole diagonal."""
    if listed not in _with_diagonal:
        rows, columns = (np.append(indices, np.arange(listed.shape[0])) for indices in (listed.rows, listed.columns))
        _with_diagonal[listed] = empty_pattern(listed.shape[0], rows, columns, listed._stored.general)
    return _with_diagonal[listed]


class MatrixFree:
    """An `Operator`. Its leaves are the first inputs."""

    def __init__(self, inputs: Inputs, operator: Operator, params: Any, shift: Any, width: int, scales: bool) -> None:
        self.matvec = inputs.framework.matvec(operator, params, width)
        self.leaves = [inputs.add(leaf) for leaf in self.matvec.leaves]
        # The tensors must not outlive the trace that they belong to.
        self.matvec.leaves = []
        self.size, self.general, self.specs = operator.shape[0], operator._general, inputs.specs
        self.spec, self.shift = Spec(operator.shape, self.matvec.dtype), Shift(inputs, shift)

        self.diagonal = self.root_logdet = None
        if scales and operator._diagonal is not None:
            self.diagonal = inputs.add_constant(operator._diagonal(params))
            _arrays.require_vector(inputs.specs[self.diagonal].shape, "The diagonal", self.size)
        if scales and operator._preconditioner is not None:
            self.root_logdet = inputs.add_constant(operator._preconditioner[1](params))
        spectrum = operator._spectrum(params) if callable(operator._spectrum) else operator._spectrum
        self.spectrum = [] if spectrum is None else [inputs.add_constant(limit) for limit in spectrum]

    def at(self, arrays: Sequence[Array], products: Optional[Products], moved: Sequence[int]) -> MatrixFreeAt:
        assert products is not None
        return MatrixFreeAt(self, arrays, products, moved)


class MatrixFreeAt:
    """Ritz's real parameters are the numbers in the moved leaves, and then the shift."""

    def __init__(self, source: MatrixFree, arrays: Sequence[Array], products: Products, moved: Sequence[int]) -> None:
        self._source, self._products = source, products
        self._leaves = [k for k in moved if k in source.leaves]
        self._moves_shift = source.shift.position in moved
        self.is_moved = bool(self._leaves or self._moves_shift)
        reals = (math.prod(source.specs[k].shape) * (1 + source.specs[k].is_complex) for k in self._leaves)
        self._ends = [0, *itertools.accumulate(reals)]
        count = self._ends[-1] + self._moves_shift
        self.operand = CallbackOperator.from_blocks(
            source.size, functools.partial(self._product, "multiply"), count, self._contract if count else None,
            multiply_adjoint=functools.partial(self._product, "adjoint"), dtype=source.spec.dtype,
            diagonal=None if source.diagonal is None else arrays[source.diagonal])

        shift = source.shift.at(arrays)
        self.options: dict[str, Any] = {"shift": shift, "general": source.general}
        if source.spectrum:
            self.options["spectrum"] = _widened([arrays[k] for k in source.spectrum], shift)
        if source.root_logdet is not None:
            root = self._operator(functools.partial(self._product, "root"))
            self.options["preconditioner"] = (root, arrays[source.root_logdet].real)

    def direction(self, tangents: Changes) -> CallbackOperator:
        shift = self._source.shift.change(tangents)
        return self._operator(lambda x: (self._product("tangent", x) if self._leaves else 0) + shift * x)

    def cotangents(self, gradient: Array, weight: complex) -> Changes:
        """Those of Re conj(weight) φ, from Ritz's gradient of φ."""
        reals = np.ascontiguousarray((np.conj(weight) * gradient).real)
        changes: Changes = {
            k: reals[start:end].view(_arrays.number_type(self._source.specs[k].is_complex))
            for k, start, end in zip(self._leaves, self._ends, self._ends[1:])}
        if self._moves_shift and self._source.shift.position is not None:
            changes[self._source.shift.position] = reals[-1]
        return changes

    def _operator(self, multiply: Any) -> CallbackOperator:
        return CallbackOperator.from_blocks(self._source.size, multiply, dtype=self._source.spec.dtype)

    def _product(self, kind: str, block: Array) -> Array:
        return self._products(kind, block)[0]

    def _contract(self, left: Array, right: Array) -> Array:
        by_shift = [[np.einsum("ij,ij->j", left.conj(), right).real.sum()]] if self._moves_shift else []
        by_leaf = self._products("contract", left, right) if self._leaves else []
        parts = [np.array(part, _arrays.number_type(_arrays.is_complex(part))).ravel().view(float) for part in by_leaf]
        return np.concatenate([*parts, *by_shift])


def _widened(limits: list[Array], shift: float) -> tuple[float, float]:
    """Limits in single precision may have been rounded inwards."""
    lowest, highest = (_arrays.real(limit, "spectrum") for limit in limits)
    slack = _arrays.SINGLE_ROUNDING if any(map(_arrays.is_single, limits)) else 0
    return lowest - (slack and slack * abs(lowest)) + shift, highest + (slack and slack * abs(highest)) + shift


Matrix = Union[Entries, MatrixFree]
