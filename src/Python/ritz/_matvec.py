"""A matrix that is known by a product written in PyTorch or JAX."""
from __future__ import annotations

import operator
from typing import Any, Callable, Optional

from . import _arrays

Product = Callable[[Any, Any], Any]


class Operator:
    """A matrix A(params) that is known by its product, for `ritz.torch` and `ritz.jax` to differentiate.

    Parameters
    ----------
    matvec : callable or None
        ``matvec(v, params)`` returns ``A @ v`` for one vector. Ritz batches it, and derives the adjoint from it.
    size : int
        The number of rows.
    matmat : callable, optional
        ``matmat(X, params)`` returns ``A @ X`` for the columns of a block. It is used in place of `matvec`.
    general : bool, optional
        Whether the matrix need not be Hermitian.
    dtype : data-type, optional
        The framework's type for the vectors. By default it is found from `params` and from a product.
    diagonal : callable, optional
        ``diagonal(params)`` returns the diagonal, by which a log determinant is scaled.
    spectrum : (float, float) or callable, optional
        Limits that hold every eigenvalue, or a function of `params` that returns them.
    preconditioner : (callable, callable), optional
        For a log determinant, a positive definite P close to the matrix with its shift. ``inverse_root(v, params)``
        multiplies by the Hermitian P^(-1/2), and ``logdet(params)`` returns log det P.
    """

    def __init__(
        self,
        matvec: Optional[Product],
        size: int,
        *,
        matmat: Optional[Product] = None,
        general: bool = False,
        dtype: Any = None,
        diagonal: Optional[Callable[[Any], Any]] = None,
        spectrum: Any = None,
        preconditioner: Optional[tuple[Product, Callable[[Any], Any]]] = None,
    ) -> None:
        product = matvec if matmat is None else matmat
        if not callable(product):
            raise TypeError("An Operator needs a function matvec(v, params), or matmat(X, params).")
        if not (diagonal is None or callable(diagonal)):
            raise TypeError("diagonal must be a function of params.")
        is_pair = isinstance(preconditioner, tuple) and len(preconditioner) == 2 and all(map(callable, preconditioner))
        if not (preconditioner is None or is_pair):
            raise TypeError("preconditioner must be a pair of functions: inverse_root(v, params) and logdet(params).")
        if general and not (diagonal is None and spectrum is None and preconditioner is None):
            raise ValueError("diagonal, spectrum and preconditioner are for a Hermitian operator.")
        self.shape = (_arrays.side_of((operator.index(size),) * 2),) * 2
        self._product: Product = product
        self._takes_blocks, self._general, self._dtype = matmat is not None, general, dtype
        self._diagonal, self._spectrum, self._preconditioner = diagonal, spectrum, preconditioner

    def _require_shape(self, product: Any, given: Any) -> None:
        if (shape := getattr(product, "shape", None)) != given.shape:
            raise ValueError(f"The operator's product must have shape {tuple(given.shape)}, not {shape}.")
