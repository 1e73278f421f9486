"""Teaches JAX a `Node`, as one primitive."""
from __future__ import annotations

import functools
from typing import Any, Optional, Sequence

import jax  # type: ignore[import]
import jax.numpy as jnp  # type: ignore[import]
import numpy as np
from jax import lax
from jax.experimental import sparse  # type: ignore[import]
from jax.extend.core import Primitive  # type: ignore[import]
from jax.interpreters import ad, batching, mlir  # type: ignore[import]

from .._matvec import Operator
from .._native import Array
from . import jax_loop
from .framework import Listing, Spec, Tensor
from .jax_matvec import JaxMatvec
from .nodes import Node

_primitive = Primitive("ritz")
_primitive.multiple_results = True


class Jax:
    def is_tensor(self, value: Any) -> bool:
        return isinstance(value, jax.Array)

    def tensor(self, value: Any) -> Tensor:
        return jnp.asarray(value)

    def constant(self, value: Any) -> Tensor:
        return lax.stop_gradient(jnp.asarray(value))

    def spec(self, tensor: Tensor) -> Spec:
        return Spec(tensor.shape, tensor.dtype)

    def listing(self, matrix: Any) -> Optional[Listing]:
        if isinstance(matrix, jax.Array):
            return Listing(matrix.shape, matrix)
        if not isinstance(matrix, (sparse.BCOO, sparse.BCSR)):
            return None
        listed = matrix.to_bcoo() if isinstance(matrix, sparse.BCSR) else matrix
        if listed.n_sparse != 2 or listed.ndim != 2:
            raise ValueError("A sparse matrix must have two dimensions, and be sparse in both.")
        # An index past the end marks padding.
        is_stored = (listed.indices < jnp.array(listed.shape)).all(axis=1)
        indices = jnp.where(is_stored[:, None], listed.indices, 0)
        return Listing(listed.shape, jnp.where(is_stored, listed.data, 0), tuple(indices.T))

    def matvec(self, operator: Operator, params: Any, width: int) -> JaxMatvec:
        return JaxMatvec(operator, params, width)

    def whole(self, tensor: Tensor) -> Tensor:
        return tensor.astype(jnp.int32)

    def run(self, node: Node, arguments: Sequence[Tensor]) -> list[Tensor]:
        return list(_primitive.bind(*arguments, node=node))


JAX = Jax()


def _eager(*arguments: Tensor, node: Node) -> list[Tensor]:
    """Outside compiled code Ritz can call the operator, and can raise."""
    (matvec, leaves), products = jax_loop.matvec_of(node), None
    if matvec is not None:
        moved, dtype, function = [k for k in node.moved if k < leaves], matvec.dtype, matvec.function

        @functools.lru_cache(maxsize=None)
        def compiled(kind: str) -> Any:
            return jax.jit(function(kind, moved))

        def run(kind: str, *blocks: Array) -> list[Array]:
            given = (list(arguments[:leaves]), node.tangents(arguments), *(block.astype(dtype) for block in blocks))
            return [np.asarray(result) for result in compiled(kind)(*given)]

        products = matvec.in_chunks(run)
    return [*map(jnp.asarray, node.compute(products, [None] * leaves + [*map(np.asarray, arguments[leaves:])]))]


def _jvp(arguments: Sequence[Tensor], tangents: Sequence[Tensor], *, node: Node) -> Any:
    moving = [None if isinstance(t, ad.Zero) or t.dtype == jax.dtypes.float0 else t for t in tangents]
    saving = node.saving([k for k, tangent in enumerate(moving) if tangent is not None])
    outputs = JAX.run(saving, arguments)
    changes, outputs = saving.jvp(JAX, arguments, outputs, moving) or [], outputs[:len(node.outputs)]
    return outputs, changes + [ad.Zero(jax.typeof(output).to_tangent_aval()) for output in outputs[len(changes):]]


def _transpose(cotangents: Sequence[Tensor], *arguments: Tensor, node: Node) -> list[Any]:
    """JAX's cotangents are the conjugates of the gradients that a node deals in."""
    needed = [ad.is_undefined_primal(argument) for argument in arguments]
    if node.order == 0 or any(needed[:len(node.rule.specs)]):
        raise NotImplementedError("Use jax.vjp, and not jax.linear_transpose, on a call of Ritz.")
    gradients = [None if isinstance(cotangent, ad.Zero) else jnp.conj(cotangent) for cotangent in cotangents]
    return [None if result is None else result.conj() for result in node.vjp(JAX, arguments, (), gradients, needed)]


def _batch(arguments: Sequence[Tensor], axes: Sequence[Optional[int]], *, node: Node) -> Any:
    def one(rows: dict[int, Tensor]) -> list[Tensor]:
        return JAX.run(node, [rows.get(k, argument) for k, argument in enumerate(arguments)])

    batched = {k: jnp.moveaxis(arguments[k], axis, 0) for k, axis in enumerate(axes) if axis is not None}
    return lax.map(one, batched), [0] * len(node.outputs)


_primitive.def_impl(_eager)
_primitive.def_abstract_eval(lambda *_, node: [jax.core.ShapedArray(*spec) for spec in node.outputs])
ad.primitive_jvps[_primitive] = _jvp
ad.primitive_transposes[_primitive] = _transpose
batching.primitive_batchers[_primitive] = _batch
mlir.register_lowering(_primitive, mlir.lower_fun(functools.partial(jax_loop.compiled, True)), platform="cpu")
mlir.register_lowering(_primitive, mlir.lower_fun(functools.partial(jax_loop.compiled, False)))
