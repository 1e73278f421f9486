"""Teaches PyTorch a `Node`."""
from __future__ import annotations

from typing import Any, Callable, Optional, Sequence

import numpy as np
import torch
from torch import Tensor

from .. import _arrays
from .._matvec import Operator
from .framework import Listing, Spec, number_type
from .nodes import Node
from .torch_matvec import TorchMatvec, is_double, to_array

# Two private modules of PyTorch. They only tell what need not be computed.
_engine: Any = torch._C
_transforms: Any = getattr(torch._C, "_functorch", None)


class Torch:
    def is_tensor(self, value: Any) -> bool:
        return isinstance(value, Tensor)

    def tensor(self, value: Any) -> Tensor:
        """A copy, since the caller's may change before the backward pass."""
        return torch.as_tensor(value).clone()

    def constant(self, value: Any) -> Tensor:
        return (value if isinstance(value, Tensor) else torch.from_numpy(np.array(value))).detach().clone()

    def spec(self, tensor: Tensor) -> Spec:
        is_whole = not (tensor.is_floating_point() or tensor.is_complex())
        dtype = np.dtype(np.int64) if is_whole else number_type(tensor.is_complex(), is_double(tensor.dtype))
        return Spec(tuple(tensor.shape), dtype)

    def listing(self, matrix: Any) -> Optional[Listing]:
        if not isinstance(matrix, Tensor):
            return None
        shape = tuple(matrix.shape)
        if matrix.layout == torch.strided:
            return Listing(shape, matrix)
        listed = (matrix if matrix.is_sparse else matrix.to_sparse_coo()).coalesce()  # type: ignore[no-untyped-call]
        if listed.dense_dim():
            raise ValueError("A sparse matrix must be sparse in both of its dimensions.")
        return Listing(shape, listed.values(), tuple(listed.indices()))

    def matvec(self, operator: Operator, params: Any, width: int) -> TorchMatvec:
        return TorchMatvec(operator, params)

    def whole(self, tensor: Tensor) -> Tensor:
        return tensor.long()

    def run(self, node: Node, arguments: Sequence[Tensor]) -> list[Tensor]:
        if node.order == 0 and not node.saved:
            matvec = _matvec(node)
            stand_ins = () if matvec is None else matvec.stand_ins
            node = node.saving([k for k, tensor in enumerate(arguments) if k not in stand_ins and _is_followed(tensor)])
        outputs = _Operation.apply(node, *arguments)
        return [*outputs[:node.variable_outputs], *(output.detach() for output in outputs[node.variable_outputs:])]


TORCH = Torch()


def uncompiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Has `torch.compile` call a function as it is, between the graphs that it compiles."""
    compiler = getattr(torch, "compiler", None)
    wrapped: Callable[..., Any] = function if compiler is None else compiler.disable(function)
    return wrapped


def _is_followed(tensor: Tensor) -> bool:
    """Whether a derivative by it is likely to be asked for. A wrong guess only costs time."""
    while hasattr(torch, "func") and _transforms.is_functorch_wrapped_tensor(tensor):
        if not _transforms.is_batchedtensor(tensor) and _arrays.is_differentiated(tensor):
            return True
        tensor = _transforms.get_unwrapped(tensor)
    return _arrays.is_differentiated(tensor)


def _matvec(node: Node) -> Optional[TorchMatvec]:
    return getattr(node.rule.matrix, "matvec", None)


def _compute(node: Node, *arguments: Tensor) -> tuple[Tensor, ...]:
    products, skipped = None, 0
    if (matvec := _matvec(node)) is not None:
        matvec.require_known(node.moved)
        products, skipped = matvec.products(arguments, node.moved, node.tangents(arguments)), matvec.stand_ins.stop
    arrays = node.compute(products, [None] * skipped + [to_array(tensor) for tensor in arguments[skipped:]])
    first = [arguments[0].device if arguments else None] * len(arrays)
    devices = first if node.wanted is None else [arguments[k].device for k in node.wanted]
    return tuple(torch.from_numpy(array).to(device) for array, device in zip(arrays, devices))


def _remember(ctx: Any, inputs: tuple[Any, ...], outputs: tuple[Tensor, ...]) -> None:
    ctx.node, *arguments = inputs
    constants = outputs[ctx.node.variable_outputs:]
    ctx.count, ctx.templates = len(arguments), [(output.shape, output.dtype, output.device) for output in outputs]
    ctx.set_materialize_grads(False)
    ctx.save_for_backward(*arguments, *constants)
    ctx.save_for_forward(*arguments, *constants)


def _compute_and_remember(ctx: Any, *inputs: Any) -> tuple[Tensor, ...]:
    """PyTorch 1 has the two as one step."""
    _remember(ctx, inputs, outputs := _compute(*inputs))
    return outputs


def _recall(ctx: Any) -> tuple[list[Tensor], list[Any]]:
    saved = list(ctx.saved_tensors)
    return saved[:ctx.count], [None] * ctx.node.variable_outputs + [x.detach() for x in saved[ctx.count:]]


def _is_on_the_way(function: Any) -> bool:
    """Whether this backward pass will use a gradient. A first derivative must not set off a second one."""
    try:
        return function is not None and bool(_engine._will_engine_execute_node(function))
    except (AttributeError, RuntimeError):  # It will not say so for a leaf.
        return True


class _Operation(torch.autograd.Function):
    if hasattr(torch.autograd.Function, "setup_context"):
        forward: Any = staticmethod(uncompiled(_compute))
        setup_context = staticmethod(_remember)
    else:
        forward = staticmethod(_compute_and_remember)

    @staticmethod
    def backward(ctx: Any, *cotangents: Any) -> tuple[Any, ...]:
        needed = [
            is_needed and _is_on_the_way(function)
            for is_needed, (function, _) in zip(ctx.needs_input_grad[1:], ctx.next_functions)]
        return (None, *ctx.node.vjp(TORCH, *_recall(ctx), cotangents, needed))

    @staticmethod
    def jvp(ctx: Any, *tangents: Any) -> tuple[Any, ...]:
        results = ctx.node.jvp(TORCH, *_recall(ctx), tangents[1:]) or []
        constants = ctx.templates[len(results):]
        return (*results, *(torch.zeros(shape, dtype=dtype, device=device) for shape, dtype, device in constants))

    @staticmethod
    def vmap(info: Any, axes: tuple[Optional[int], ...], node: Node, *arguments: Tensor) -> tuple[Any, Any]:
        rows = [
            _Operation.apply(node, *[x if axis is None else x.select(axis, k) for x, axis in zip(arguments, axes[1:])])
            for k in range(info.batch_size)]
        return tuple(map(torch.stack, zip(*rows))), (0,) * len(node.outputs)
