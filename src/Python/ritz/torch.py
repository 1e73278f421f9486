"""Log determinants, traces, forms and f(A) v as differentiable PyTorch functions.

The first two arguments of each call give the matrix, in one of three ways:

- a `ritz.Operator` and its parameters, which are a tensor or a nest of them;
- a `ritz.SparseMatrix` as a pattern, and a tensor of values in the order of its `rows` and `columns`;
- in place of both, one dense or sparse tensor.

A stored matrix is the Hermitian part of its values, (M + M*) / 2, unless it is general. So every value has a
derivative of its own, and a step along the gradient keeps a Hermitian matrix Hermitian.

The options are those of the call in `ritz`. `shift` and the parameters of f may be tensors, and get gradients.
With ``full_output=True`` a call returns its value and an `Info`. Results have the inputs' precision.

The calls work under `torch.func` and `torch.compile`. A second derivative is exact, or raises `NotImplementedError`.
"""
from __future__ import annotations

from typing import Any, Optional

from torch import Tensor

from ._autodiff import calls
from ._autodiff.factor import Cholesky
from ._autodiff.nodes import Info
from ._autodiff.torch_adapter import TORCH, uncompiled
from ._functions import FunctionLike

__all__ = ["Cholesky", "Info", "apply", "cholesky", "form", "logdet", "trace"]


@uncompiled
@calls.takes_arrays(TORCH)
def logdet(pattern: Any, values: Any, **options: Any) -> Any:
    """Return the log determinant."""
    return calls.logdet(TORCH, pattern, values, options)


@uncompiled
@calls.takes_arrays(TORCH)
def trace(pattern: Any, values: Any, f: FunctionLike, **options: Any) -> Any:
    """Return the trace of f(A)."""
    return calls.trace(TORCH, pattern, values, f, options)


@uncompiled
@calls.takes_arrays(TORCH)
def form(pattern: Any, values: Any, f: FunctionLike, u: Tensor, v: Optional[Tensor] = None, **options: Any) -> Any:
    """Return ``u.conj() @ f(A) @ v``. Without `v`, it is `u`."""
    return calls.form(TORCH, pattern, values, f, u, v, options)


@uncompiled
@calls.takes_arrays(TORCH)
def apply(pattern: Any, values: Any, f: FunctionLike, v: Tensor, **options: Any) -> Any:
    """Return ``f(A) @ v``."""
    return calls.apply(TORCH, pattern, values, f, v, options)


@uncompiled
@calls.takes_arrays(TORCH)
def cholesky(pattern: Any, values: Any, **options: Any) -> Cholesky:
    """Return a stored matrix's factor, which serves a log determinant, solves and all of their derivatives.

    The options are `ritz.cholesky`'s.
    """
    return Cholesky(TORCH, pattern, values, options)
