"""Matrices that are known only by their products."""
from __future__ import annotations

import operator
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _arrays
from ._call import Call
from ._native import Array, BlockContraction, BlockProduct, Handle

Product = Callable[[Array], ArrayLike]
Contraction = Callable[[Array, Array], ArrayLike]


class CallbackOperator:
    """A matrix A(θ) that is known by its products, with gradients with respect to its real parameters θ.

    Where no gradient is needed, a ``scipy.sparse.linalg.LinearOperator`` does as well. The callbacks get one vector at
    a time, on the thread that called Ritz, and must give the same bits for the same input. `from_blocks` is faster.

    Parameters
    ----------
    size : int
        The number of rows.
    multiply : callable
        ``multiply(x)`` returns ``A @ x``.
    parameter_count : int, optional
        The length of θ.
    contract : callable, optional
        ``contract(left, right)`` returns the real part of ``left.conj() @ dA/dθ[p] @ right`` for each p.
    multiply_adjoint : callable, optional
        Returns ``A.conj().T @ x``. With ``general=True``, gradients and determinants need it.
    dtype : data-type, optional
        Tells whether the matrix is real or complex.
    """

    def __init__(
        self,
        size: int,
        multiply: Product,
        parameter_count: int = 0,
        contract: Optional[Contraction] = None,
        *,
        multiply_adjoint: Optional[Product] = None,
        dtype: DTypeLike = np.float64,
    ) -> None:
        self.shape = (_arrays.side_of((operator.index(size),) * 2),) * 2
        self.dtype = np.dtype(dtype)
        self.parameter_count = operator.index(parameter_count)
        _arrays.require_indices(abs(parameter_count))
        self._multiply = _by_column(multiply)
        self._multiply_adjoint = multiply_adjoint and _by_column(multiply_adjoint)
        self._contract = contract and _summed(contract, self.parameter_count)
        self._diagonal: Optional[Array] = None

    @classmethod
    def from_blocks(
        cls,
        size: int,
        multiply: Product,
        parameter_count: int = 0,
        contract: Optional[Contraction] = None,
        *,
        multiply_adjoint: Optional[Product] = None,
        dtype: DTypeLike = np.float64,
        diagonal: Optional[ArrayLike] = None,
    ) -> CallbackOperator:
        """Return an operator whose callbacks get many vectors at once, as the columns of an array.

        `contract` returns the sum over the columns. With its real `diagonal`, a Hermitian matrix's log determinant
        is scaled as that of a stored one is.
        """
        blocks = cls(size, multiply, parameter_count, dtype=dtype)
        blocks._multiply, blocks._multiply_adjoint, blocks._contract = multiply, multiply_adjoint, contract
        if diagonal is not None:
            entries = _arrays.vector(diagonal, "diagonal", blocks.shape[0]).ravel()
            if (abs(entries.imag) > _arrays.SINGLE_ROUNDING * abs(entries.real)).any():
                raise ValueError("The diagonal of a Hermitian matrix is real.")
            blocks._diagonal = entries.real.copy()
        return blocks


def from_linear_operator(matrix: Any) -> CallbackOperator:
    """Takes anything with a `shape` and a `matvec`."""
    def product(name: str) -> Optional[Product]:
        by_vector = getattr(matrix, f"{name}vec", None)
        if by_vector is None or not _has_block_product(matrix, name):
            return by_vector and _by_column(by_vector)
        single, block = _by_column(by_vector), getattr(matrix, f"{name}mat")
        return lambda x: single(x) if x.shape[1] == 1 else block(x)

    multiply = product("mat")
    if multiply is None:
        raise TypeError("The operator's matvec is None.")
    return CallbackOperator.from_blocks(
        _arrays.side_of(matrix.shape), multiply, multiply_adjoint=product("rmat"), dtype=getattr(matrix, "dtype", None))


def _has_block_product(matrix: Any, name: str) -> bool:
    """SciPy's stand-in for a missing matmat gives matvec arrays of one column, which many a matvec gets wrong."""
    if not hasattr(matrix, f"_{name}mat"):
        return callable(getattr(matrix, f"{name}mat", None))
    if hasattr(matrix, given := f"_CustomLinearOperator__{name}mat_impl"):
        return getattr(matrix, given) is not None
    if getattr(matrix, f"_{name}mat").__qualname__.startswith("LinearOperator."):
        return False
    is_transposed = type(matrix).__name__ in ("_AdjointLinearOperator", "_TransposedLinearOperator")
    name = {"mat": "rmat", "rmat": "mat"}[name] if is_transposed else name
    return all(_has_block_product(part, name) for part in getattr(matrix, "args", ()) if hasattr(part, "matvec"))


def _by_column(multiply: Product) -> Product:
    def product(block: Array) -> Array:
        # A copy, since a callback may return the same array each time.
        columns = [np.array(multiply(column)) for column in np.ascontiguousarray(block.T)]
        for column in columns:
            _arrays.vector(column, "The operator's product", len(block))
        return np.stack([column.ravel() for column in columns], axis=1)

    return product


def _summed(contract: Contraction, count: int) -> Contraction:
    def contraction(left: Array, right: Array) -> ArrayLike:
        pairs = zip(np.ascontiguousarray(left.T), np.ascontiguousarray(right.T))
        return sum(_arrays.vector(np.atleast_1d(contract(*pair)), "The contraction", count).ravel() for pair in pairs)

    return contraction


class Callbacks:
    """A `CallbackOperator` as a call sees it."""

    def __init__(self, source: CallbackOperator, general: bool) -> None:
        self._source, self.general = source, general
        self.size, self.is_complex = source.shape[0], _arrays.is_complex(source)
        self.parameter_count = source.parameter_count
        self.rounds_to_single = _arrays.is_single(source) and not self._multiplies_doubles()
        self._input_type = np.result_type(source.dtype, np.float32) if self.rounds_to_single else None

    def handle(self, call: Call) -> Handle:
        source = self._source
        multiply, adjoint = (
            product and call.on_caller(BlockProduct, self._product(product))
            for product in (source._multiply, source._multiply_adjoint))
        contract = source._contract and call.on_caller(BlockContraction, self._contraction(source._contract))
        how = "operator_general_from_block_callbacks" if self.general else "operator_from_block_callbacks"
        arguments = (self.size, int(self.is_complex), multiply, adjoint if self.general else source._diagonal,
                     self.parameter_count, contract, None)
        return Handle.create("operator", how, *arguments, keeps=arguments)

    def gradient(self, gradient: Array) -> Array:
        return gradient

    def gradient_errors(self, errors: Array) -> Array:
        return errors

    def _multiplies_doubles(self) -> bool:
        """A matrix of single values often multiplies a double vector in double. One product tells."""
        try:
            product = self._source._multiply(np.ones((self.size, 1), _arrays.number_type(self.is_complex)))
        except Exception:  # If the type was not the cause, the next product raises it again.
            return False
        return not _arrays.is_single(np.asarray(product))

    def _copy(self, address: Any, columns: int) -> Array:
        """A callback gets copies, since it may change or keep what it is given."""
        return np.array(self._view(address, columns), self._input_type)

    def _view(self, address: Any, columns: int) -> Array:
        return _arrays.at(address, self.size * columns, self.is_complex).reshape(self.size, columns)

    def _product(self, multiply: Product) -> Callable[..., None]:
        def product(columns: int, x: Any, y: Any) -> None:
            returned, output = np.asarray(multiply(self._copy(x, columns))), self._view(y, columns)
            if returned.dtype.kind not in "biufc":
                raise TypeError(f"The operator's product must hold numbers, not {returned.dtype}.")
            if returned.shape != output.shape:
                raise ValueError(f"The operator's product must have shape {output.shape}, not {returned.shape}.")
            if _arrays.is_single(returned) and not self.rounds_to_single:
                raise TypeError("The operator's product is in single precision. Its dtype must say so.")
            if _arrays.is_complex(returned) and not self.is_complex:
                raise TypeError("The operator's dtype is real, but its product is complex.")
            output[:] = returned

        return product

    def _contraction(self, contract: Contraction) -> Callable[..., None]:
        def contraction(columns: int, left: Any, right: Any, gradient: Any) -> None:
            terms = np.atleast_1d(contract(self._copy(left, columns), self._copy(right, columns)))
            sums = _arrays.at(gradient, self.parameter_count)
            sums += _arrays.vector(terms, "The contraction", self.parameter_count).real.ravel()

        return contraction
