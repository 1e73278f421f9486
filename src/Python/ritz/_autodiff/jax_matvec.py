"""An `Operator`'s products in JAX, on blocks of a few fixed widths."""
from __future__ import annotations

from typing import Any, Callable, Sequence

import jax  # type: ignore[import]
import jax.numpy as jnp  # type: ignore[import]
import numpy as np

from .._matvec import Operator, Product
from .._native import Array
from .framework import Changes, Products, Spec, Tensor, number_type

_Traced = Callable[[Sequence[Tensor], Tensor], Tensor]


class JaxMatvec:
    """Its leaves are all the arrays that the product uses, whether they come from the parameters or from a closure."""

    def __init__(self, operator: Operator, params: Any, width: int) -> None:
        self.size, self.width = operator.shape[0], width
        self.leaves: list[Tensor] = []
        self.dtype = _dtype(operator, params)
        self._multiply = self._block(operator, operator._product, params, operator._takes_blocks)
        self._root = operator._preconditioner and self._block(operator, operator._preconditioner[0], params, False)

    def widths(self, kind: str) -> list[int]:
        """A contraction has two blocks, which together are as wide as a product's."""
        return [max(self.width // 2, 1)] if kind == "contract" else sorted({1, self.width})

    def function(self, kind: str, moved: Sequence[int]) -> Callable[..., list[Tensor]]:
        """One of the `Products`, as a function of the leaves, their tangents and the blocks."""
        def run(leaves: list[Tensor], tangents: Changes, x: Tensor, *right: Tensor) -> list[Tensor]:
            def product(block: Tensor, *values: Tensor) -> Tensor:
                return self._multiply([dict(zip(moved, values)).get(k, leaf) for k, leaf in enumerate(leaves)], block)

            values = [leaves[k] for k in moved]
            if kind == "tangent":
                return [jax.jvp(lambda *moving: product(x, *moving), values, [tangents[k] for k in moved])[1]]
            if kind == "root" and self._root is not None:
                return [self._root(leaves, x)]
            if kind == "multiply":
                return [product(x)]
            # JAX transposes without conjugating.
            _, pull = (jax.vjp(product, jnp.zeros_like(x)) if kind == "adjoint"
                       else jax.vjp(lambda *moving: product(*right, *moving), *values))
            return [gradient.conj() for gradient in pull(x.conj())]

        return run

    def in_chunks(self, run: Products) -> Products:
        """Lets products of the fixed widths serve any width."""
        def products(kind: str, *blocks: Array) -> list[Array]:
            columns, widths, parts = blocks[0].shape[1], self.widths(kind), []
            for first in range(0, columns, widths[-1]):
                count = min(widths[-1], columns - first)
                width = next(width for width in widths if width >= count)
                chunks = [block[:, first:first + count] for block in blocks]
                if count < width:
                    chunks = [np.hstack([chunk, np.zeros((self.size, width - count))]) for chunk in chunks]
                results = run(kind, *chunks)
                results = results if kind == "contract" else [results[0][:, :count]]
                if count == columns:
                    return results
                # A result only lasts until the next product.
                parts.append([np.array(result) for result in results])
            return [np.sum(same, axis=0) if kind == "contract" else np.hstack(same) for same in zip(*parts)]

        return products

    def _block(self, operator: Operator, function: Product, params: Any, takes_blocks: bool) -> _Traced:
        if takes_blocks:
            widths = {*self.widths("multiply"), *self.widths("contract")}
            traced = {width: self._trace(operator, function, params, (self.size, width)) for width in widths}
            return lambda leaves, x: traced[x.shape[1]](leaves, x)
        one = self._trace(operator, function, params, (self.size,))
        return lambda leaves, x: jax.vmap(lambda v: one(leaves, v))(x.T).T

    def _trace(self, operator: Operator, function: Product, params: Any, shape: tuple[int, ...]) -> _Traced:
        def checked(x: Tensor) -> Tensor:
            operator._require_shape(product := function(x, params), x)
            if jnp.iscomplexobj(product) and not jnp.iscomplexobj(x):
                raise TypeError("The preconditioner is complex, but the operator is real.")
            return product.astype(self.dtype)

        closed = jax.make_jaxpr(checked)(jax.ShapeDtypeStruct(shape, self.dtype))
        known = {id(leaf): k for k, leaf in enumerate(self.leaves)}
        for constant in closed.consts:
            if known.setdefault(id(constant), len(self.leaves)) == len(self.leaves):
                self.leaves.append(constant)
        jaxpr, places = closed.jaxpr, [known[id(constant)] for constant in closed.consts]
        return lambda leaves, x: jax.core.eval_jaxpr(jaxpr, [leaves[k] for k in places], x)[0]


def _dtype(operator: Operator, params: Any) -> Any:
    arrays = [leaf for leaf in jax.tree.leaves(params) if jnp.issubdtype(getattr(leaf, "dtype", int), jnp.inexact)]
    guess = Spec((), jnp.result_type(*([operator._dtype] if operator._dtype else arrays or [float])))
    shape = (operator.shape[0], 1)[:2 if operator._takes_blocks else 1]
    product = jax.eval_shape(lambda x: operator._product(x, params), jax.ShapeDtypeStruct(shape, guess.dtype))
    operator._require_shape(product, Spec(shape, None))
    trial = Spec((), product.dtype)
    if trial.dtype != number_type(trial.is_complex, trial.is_double):
        raise TypeError(f"The operator's product must be in single or double precision, not {trial.dtype}.")
    is_double = trial.is_double and (guess.is_double or not operator._dtype)
    return number_type(trial.is_complex or guess.is_complex, is_double)
