"""An `Operator`'s products in PyTorch."""
from __future__ import annotations

import functools
from typing import Any, Callable, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.utils import _pytree

from .. import _arrays
from .._matvec import Operator, Product
from .._native import Array
from .framework import Changes, Products, number_type

# A wider block gains no speed, and the product's intermediate tensors grow with it.
_MOST_COLUMNS = 32

_TYPES = (torch.float32, torch.float64), (torch.complex64, torch.complex128)


def is_double(dtype: torch.dtype) -> bool:
    return dtype in (torch.float64, torch.complex128)


def to_array(tensor: Tensor) -> Array:
    tensor = tensor.detach().cpu().resolve_conj().resolve_neg()
    array: Array = (tensor.float() if tensor.dtype in (torch.float16, torch.bfloat16) else tensor).numpy()
    return array


class TorchMatvec:
    """Its leaves are the tensors in the parameters. If the product uses others that need a gradient, a trial product
    comes last and stands for them, so that asking for that gradient raises."""

    def __init__(self, operator: Operator, params: Any) -> None:
        self._operator, self._can_batch = operator, hasattr(torch, "func")
        flat, self._tree = _pytree.tree_flatten(params)
        self._places = [k for k, leaf in enumerate(flat) if isinstance(leaf, Tensor)]
        self._others = [None if isinstance(leaf, Tensor) else leaf for leaf in flat]
        self.leaves = [flat[k] for k in self._places]
        self._device = self.leaves[0].device if self.leaves else None

        types = [leaf.dtype for leaf in self.leaves if leaf.is_floating_point() or leaf.is_complex()]
        guess = operator._dtype or functools.reduce(torch.promote_types, types or [torch.get_default_dtype()])
        ones = torch.ones(operator.shape[0], 1, dtype=guess, device=self._device)
        with torch.enable_grad():
            trial = self._multiply(ones, [leaf.detach() for leaf in self.leaves])
        if not any(trial.dtype in pair for pair in _TYPES):
            raise TypeError(f"The operator's product must be in single or double precision, not {trial.dtype}.")
        is_complex = trial.is_complex() or guess.is_complex
        self.dtype = number_type(is_complex, is_double(trial.dtype) and (is_double(guess) or not operator._dtype))
        self._type = _TYPES[is_complex][self.dtype in (np.float64, np.complex128)]
        self.leaves += [trial] if _arrays.is_differentiated(trial) else []
        self.stand_ins = range(len(self._places), len(self.leaves))

    def require_known(self, moved: Sequence[int]) -> None:
        if any(k in self.stand_ins for k in moved):
            raise RuntimeError(
                "The operator's product uses a tensor that requires a gradient and is not in params. Put it in params, "
                "or detach it, or leave it out with backward(inputs=...).")

    def products(self, inputs: Sequence[Tensor], moved: Sequence[int], tangents: Changes) -> Products:
        leaves = [leaf.detach() for leaf in inputs[:len(self._places)]]
        moved = [k for k in moved if k < len(leaves)]

        def of_moved(x: Tensor) -> Callable[..., Tensor]:
            return lambda *values: self._multiply(
                x, [dict(zip(moved, values)).get(k, leaf) for k, leaf in enumerate(leaves)])

        def run(kind: str, x: Tensor, *right: Tensor) -> Sequence[Tensor]:
            values = tuple(leaves[k] for k in moved)
            if kind == "contract":
                return _pullback(of_moved(*right), values, x)
            if kind == "adjoint":
                return _pullback(lambda y: self._multiply(y, leaves), (torch.zeros_like(x),), x)
            if kind == "tangent":
                # This takes two reverse passes, which unlike a forward one may run inside another forward pass.
                along = tuple(tangents[k].detach() for k in moved)
                return [torch.autograd.functional.jvp(of_moved(x), values, along)[1]]  # type: ignore[no-untyped-call]
            preconditioner = self._operator._preconditioner
            if kind == "root" and preconditioner is not None:
                return [self._batched(preconditioner[0], x, self._params(leaves))]
            return [self._multiply(x, leaves)]

        def products(kind: str, *blocks: Array) -> list[Array]:
            tensors = [torch.split(torch.from_numpy(x).to(self._device, self._type), _MOST_COLUMNS, 1) for x in blocks]
            with torch.inference_mode(False), torch.enable_grad():  # type: ignore[no-untyped-call]
                parts = [[*map(to_array, run(kind, *chunk))] for chunk in zip(*tensors)]
            if len(parts) == 1:
                return parts[0]
            return [np.sum(same, axis=0) if kind == "contract" else np.hstack(same) for same in zip(*parts)]

        return products

    def _params(self, leaves: Sequence[Tensor]) -> Any:
        given = dict(zip(self._places, leaves))
        return _pytree.tree_unflatten([given.get(k, other) for k, other in enumerate(self._others)], self._tree)

    def _multiply(self, x: Tensor, leaves: Sequence[Tensor]) -> Tensor:
        if not self._operator._takes_blocks:
            return self._batched(self._operator._product, x, self._params(leaves))
        product: Tensor = self._operator._product(x, self._params(leaves))
        self._operator._require_shape(product, x)
        return product

    def _batched(self, matvec: Product, x: Tensor, params: Any) -> Tensor:
        def one(v: Tensor) -> Any:
            self._operator._require_shape(product := matvec(v, params), v)
            return product

        vectors = x.T.contiguous()
        if self._can_batch and len(vectors) > 1:
            try:
                batch: Tensor = getattr(torch, "func").vmap(one)(vectors)
                return batch.T
            except RuntimeError:  # Not all code can be batched. If that was not the cause, the loop raises it again.
                self._can_batch = False
        return torch.stack([one(v) for v in vectors], dim=1)


def _pullback(function: Callable[..., Tensor], values: tuple[Tensor, ...], weight: Tensor) -> list[Tensor]:
    """The gradients of Re vdot(weight, function(*values))."""
    values = tuple(value.detach().requires_grad_() for value in values)
    product = function(*values)
    if not product.requires_grad:
        raise RuntimeError("PyTorch cannot differentiate the operator's product: it is detached from its arguments.")
    gradients = torch.autograd.grad((weight.conj() * product).real.sum(), values, allow_unused=True, retain_graph=True)
    return [torch.zeros_like(value) if gradient is None else gradient for value, gradient in zip(values, gradients)]
