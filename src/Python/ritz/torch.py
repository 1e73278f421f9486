"""Log determinants, traces, forms and f(A) v as differentiable PyTorch functions.

A matrix is given in two parts: a `ritz.SparseMatrix` for its pattern, and a tensor of values in the order of that
matrix's `rows` and `columns`. Make the pattern once, before the training loop, and Ritz analyses it only once.

Unless the pattern was made with ``general=True``, the matrix is the Hermitian part of the values, (M + M*) / 2. So
every value has a derivative of its own, and a step along the gradient keeps a Hermitian matrix Hermitian.

The work is done on the CPU. Results have the inputs' precision and device. There are no second derivatives.
"""
from __future__ import annotations

from typing import Any, Callable, Optional

import numpy as np
import torch
from torch import Tensor

from . import _arrays, _forms, _traces
from ._functions import FunctionLike
from ._native import Array
from ._operators import SparseMatrix, Stored

__all__ = ["apply", "form", "logdet", "trace"]

_SINGLE = (torch.float32, torch.complex64)

# From the gradient of the loss at the output, its gradients at the matrix's entries and at each vector.
_Pullback = Callable[[Array], list[Array]]

# From the matrix, the vectors and whether a gradient is needed, the output and its pullback.
_Forward = Callable[[Stored, list[Array], bool], tuple[Any, _Pullback]]


def logdet(pattern: SparseMatrix, values: Tensor, **options: Any) -> Tensor:
    """Return the log determinant of the matrix that has `values` on `pattern`. The options are `ritz.logdet`'s."""
    def forward(matrix: Stored, vectors: list[Array], gradient: bool) -> tuple[Any, _Pullback]:
        result = _traces.logdet(matrix, gradient=gradient, **options)
        return result.value, lambda upstream: [upstream * result.gradient.conj()]

    return _run(forward, options, pattern, values)


def trace(pattern: SparseMatrix, values: Tensor, f: FunctionLike, **options: Any) -> Tensor:
    """Return the trace of f(A), where A has `values` on `pattern`. The options are `ritz.trace`'s."""
    def forward(matrix: Stored, vectors: list[Array], gradient: bool) -> tuple[Any, _Pullback]:
        result = _traces.trace(matrix, f, gradient=gradient, **options)
        return result.value, lambda upstream: [upstream * result.gradient.conj()]

    return _run(forward, options, pattern, values)


def form(
    pattern: SparseMatrix, values: Tensor, f: FunctionLike, u: Tensor, v: Optional[Tensor] = None, **options: Any
) -> Tensor:
    """Return ``u.conj() @ f(A) @ v``, where A has `values` on `pattern`. Without `v`, it is `u`.

    It is differentiable in `values`, `u` and `v`. The options are `ritz.form`'s.
    """
    def forward(matrix: Stored, vectors: list[Array], gradient: bool) -> tuple[Any, _Pullback]:
        result = _forms.form(matrix, f, *vectors, vector_gradients=gradient, relative=False, **options)
        by_entry, by_u, by_v = result.gradient, result.by_u, result.by_v

        def pullback(upstream: Array) -> list[Array]:
            left, right = upstream.conj() * by_u, upstream * by_v
            return [upstream * by_entry.conj(), *([left + right] if v is None else [left, right])]

        return result.value, pullback

    return _run(forward, options, pattern, values, *([u] if v is None else [u, v]))


def apply(pattern: SparseMatrix, values: Tensor, f: FunctionLike, v: Tensor, **options: Any) -> Tensor:
    """Return ``f(A) @ v``, where A has `values` on `pattern`.

    It is differentiable in `values` and `v`. The options are `ritz.apply`'s.
    """
    def forward(matrix: Stored, vectors: list[Array], gradient: bool) -> tuple[Any, _Pullback]:
        # The tensor may change before the backward pass.
        start = vectors[0].copy()

        def pullback(upstream: Array) -> list[Array]:
            result = _forms.vector_jacobian_product(matrix, f, start, upstream, **options)
            return [result.gradient.conj(), np.asarray(result.by_v)]

        return _forms.apply(matrix, f, start, **options).value, pullback

    return _run(forward, options, pattern, values, v)


def _run(forward: _Forward, options: dict[str, Any], pattern: SparseMatrix, *tensors: Tensor) -> Tensor:
    if not isinstance(pattern, SparseMatrix):
        raise TypeError("The pattern must be a ritz.SparseMatrix. Make it once, before the training loop.")
    _arrays.real(options.get("shift", 0), "shift")
    tensors = tuple(torch.as_tensor(tensor) for tensor in tensors)
    gradient = torch.is_grad_enabled() and any(tensor.requires_grad for tensor in tensors)
    output: Tensor = _Autograd.apply(forward, pattern, gradient, *tensors)
    return output


class _Autograd(torch.autograd.Function):
    """Takes tensors to arrays and back, and the caller's values to the stored entries and back."""

    @staticmethod
    def forward(  # type: ignore[override]
        ctx: Any, forward: _Forward, pattern: SparseMatrix, gradient: bool, *tensors: Tensor
    ) -> Tensor:
        values, *vectors = map(_array, tensors)
        values_as_given = values[:0].astype(np.float32) if tensors[0].dtype in _SINGLE else None
        matrix = pattern._stored.revalued(_projected(pattern, pattern._merged(values)), values_as_given)
        matrix.is_flat = True
        output, ctx.pullback = forward(matrix, vectors, gradient)
        ctx.pattern = pattern
        ctx.tensors = [tensor for tensor in tensors if tensor.requires_grad]
        ctx.inputs = [(tensor.shape, tensor.dtype, tensor.device) for tensor in tensors]

        result = torch.from_numpy(np.asarray(output))
        if not any(tensor.dtype in (torch.float64, torch.complex128) for tensor in tensors):
            result = result.to(torch.complex64 if result.is_complex() else torch.float32)
        return result.to(tensors[0].device)

    @staticmethod
    def backward(ctx: Any, upstream: Tensor) -> tuple[Optional[Tensor], ...]:  # type: ignore[override]
        by_entry, *by_vectors = ctx.pullback(_array(upstream))
        by_value = ctx.pattern._spread(_projected(ctx.pattern, by_entry))
        gradients = [
            torch.from_numpy(array if dtype.is_complex else array.real).reshape(shape).to(device, dtype)
            for array, (shape, dtype, device) in zip([by_value, *by_vectors], ctx.inputs)
        ]
        return (None, None, None, *(_Final.apply(gradient, upstream, *ctx.tensors) for gradient in gradients))


class _Final(torch.autograd.Function):
    """Ties a gradient to all that it depends on. PyTorch would take a missing link for a derivative of zero."""

    @staticmethod
    def forward(ctx: Any, gradient: Tensor, *sources: Tensor) -> Tensor:  # type: ignore[override]
        return gradient.clone()

    @staticmethod
    def backward(ctx: Any, *upstream: Tensor) -> None:
        raise NotImplementedError("Ritz cannot differentiate this gradient again.")


def _array(tensor: Tensor) -> Array:
    double = torch.complex128 if tensor.is_complex() else torch.float64
    array: Array = tensor.detach().cpu().to(double).resolve_conj().resolve_neg().numpy()
    return array


def _projected(pattern: SparseMatrix, entries: Array) -> Array:
    """The Hermitian part is an orthogonal projection, so it serves for both values and gradients."""
    return entries if pattern._stored.general else pattern._stored.pattern.hermitian_part(entries)
