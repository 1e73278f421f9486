"""Log determinants, traces, forms and f(A) v as differentiable JAX functions.

The first two arguments of each call give the matrix, in one of three ways:

- a `ritz.Operator` and its parameters, which are an array or a nest of them;
- a `ritz.SparseMatrix` as a pattern, and an array of values in the order of its `rows` and `columns`;
- in place of both, one dense or sparse array.

A stored matrix is the Hermitian part of its values, (M + M*) / 2, unless it is general. So every value has a
derivative of its own, and a step along the gradient keeps a Hermitian matrix Hermitian.

The options are those of the call in `ritz`. `shift` and the parameters of f may be arrays, and get gradients.
With ``full_output=True`` a call returns its value and an `Info`. Results have the inputs' precision.

The calls work under `jit`, `grad`, `jvp` and `vmap`. A second derivative is exact, or raises `NotImplementedError`.
Compiled code cannot raise, so a failure there gives NaN and a warning.
"""
from __future__ import annotations

from typing import Any, Optional

from jax import Array  # type: ignore[import]

from ._autodiff import calls
from ._autodiff.factor import Cholesky
from ._autodiff.jax_adapter import JAX
from ._autodiff.nodes import Info
from ._functions import FunctionLike

__all__ = ["Cholesky", "Info", "apply", "cholesky", "form", "logdet", "trace"]


@calls.takes_arrays(JAX)
def logdet(pattern: Any, values: Any, **options: Any) -> Any:
    """Return the log determinant."""
    return calls.logdet(JAX, pattern, values, options)


@calls.takes_arrays(JAX)
def trace(pattern: Any, values: Any, f: FunctionLike, **options: Any) -> Any:
    """Return the trace of f(A)."""
    return calls.trace(JAX, pattern, values, f, options)


@calls.takes_arrays(JAX)
def form(pattern: Any, values: Any, f: FunctionLike, u: Array, v: Optional[Array] = None, **options: Any) -> Any:
    """Return ``u.conj() @ f(A) @ v``. Without `v`, it is `u`."""
    return calls.form(JAX, pattern, values, f, u, v, options)


@calls.takes_arrays(JAX)
def apply(pattern: Any, values: Any, f: FunctionLike, v: Array, **options: Any) -> Any:
    """Return ``f(A) @ v``."""
    return calls.apply(JAX, pattern, values, f, v, options)


@calls.takes_arrays(JAX)
def cholesky(pattern: Any, values: Any, **options: Any) -> Cholesky:
    """Return a stored matrix's factor, which serves a log determinant, solves and all of their derivatives.

    The options are `ritz.cholesky`'s.
    """
    return Cholesky(JAX, pattern, values, options)
