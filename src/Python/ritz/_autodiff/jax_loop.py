"""A `Node` inside a compiled JAX program.

JAX may hang if a callback calls it, and a callback must not raise. So Ritz does not call the operator. The compiled
loop computes a product, hands it to Ritz, and gets the next request back. Ritz's own loop waits on a helper thread.
"""
from __future__ import annotations

import functools
import itertools
import sys
import warnings
from typing import Any, Callable, Optional, Sequence

import jax  # type: ignore[import]
import jax.numpy as jnp  # type: ignore[import]
import numpy as np
from jax import lax
from jax.experimental.buffer_callback import buffer_callback  # type: ignore[import]

from .._native import Array
from .dialogue import Dialogue
from .framework import Products, Spec, Tensor
from .jax_matvec import JaxMatvec
from .matrices import MatrixFree
from .nodes import Node

# Calls a function of NumPy outputs and inputs from compiled code. It is given the function, the specs and the inputs.
Callback = Callable[[Callable[[list[Array], list[Array]], None], Sequence[Spec], Sequence[Tensor]], list[Tensor]]

_START, _FINISH, _FIRST_PRODUCT = range(3)
_DONE = -1

_dialogues: dict[int, Dialogue] = {}
_numbers = itertools.count()


def in_place(function: Any, specs: Sequence[Spec], inputs: Sequence[Tensor]) -> list[Tensor]:
    """On the CPU, the function works on the program's own memory."""
    def callback(_context: Any, outputs: Any, given: Any) -> None:
        function([*map(np.asarray, outputs)], [*map(np.asarray, given)])

    return list(buffer_callback(callback, [jax.ShapeDtypeStruct(*spec) for spec in specs])(list(inputs)))


def by_copy(function: Any, specs: Sequence[Spec], inputs: Sequence[Tensor]) -> list[Tensor]:
    def callback(given: Any) -> list[Array]:
        function(outputs := [np.zeros(*spec) for spec in specs], [*map(np.asarray, given)])
        return outputs

    return list(jax.pure_callback(callback, [jax.ShapeDtypeStruct(*spec) for spec in specs], list(inputs)))


def matvec_of(node: Node) -> tuple[Optional[JaxMatvec], int]:
    """What computes the node's products, if it needs any, and how many arguments only the products read."""
    matrix = node.rule.matrix
    if isinstance(matrix, MatrixFree) and isinstance(matrix.matvec, JaxMatvec):
        return None if node.uses_saved else matrix.matvec, len(matrix.leaves)
    return None, 0


def compiled(is_on_cpu: bool, *arguments: Tensor, node: Node) -> list[Tensor]:
    callback: Callback = in_place if is_on_cpu else by_copy
    matvec, leaves = matvec_of(node)
    if matvec is not None:
        return _Loop(callback, node, matvec, leaves).run(arguments)

    def compute(outputs: list[Array], inputs: list[Array]) -> None:
        _fill(outputs, _compute(node, [None] * leaves + inputs, None))

    return callback(compute, node.outputs, arguments[leaves:])


def _compute(node: Node, arguments: list[Any], products: Optional[Products]) -> list[Array]:
    try:
        return node.compute(products, arguments)
    except BaseException as failure:
        message = f"Ritz returns NaN, because compiled code cannot raise {type(failure).__name__}: {failure}"
        try:
            warnings.warn(message, RuntimeWarning)
        except RuntimeWarning:
            print(message, file=sys.stderr)
        return node.failure()


def _fill(outputs: list[Array], results: list[Array]) -> None:
    for output, result in zip(outputs, results):
        output[...] = result


class _Loop:
    """Its state is a header with the next stage and the dialogue's number, the blocks for that stage, and the outputs.

    The start and the finish are stages too. The whole is then one pure operation, which the compiler may move, merge
    with an equal one or drop, but cannot take apart. Blocks cross transposed, as a batched product has them.
    """

    def __init__(self, callback: Callback, node: Node, matvec: JaxMatvec, leaves: int) -> None:
        self._callback, self._node, self._matvec, self._leaves = callback, node, matvec, leaves
        self._moved = [k for k in node.moved if k < leaves]
        matrix = node.rule.matrix
        kinds = {
            "multiply": True, "adjoint": matrix.general, "root": getattr(matrix, "root_logdet", None) is not None,
            "tangent": self._moved and node.directions and not node.rule.saves_gradient,
            "contract": self._moved and (node.rule.saves_gradient or not node.directions)}
        self._stages = [(kind, width) for kind in kinds if kinds[kind] for width in matvec.widths(kind)]
        self._request = [Spec((2,), np.int32), Spec((matvec.size * max(matvec.width, 2),), matvec.dtype)]

    def run(self, arguments: Sequence[Tensor]) -> list[Tensor]:
        leaves, tangents = list(arguments[:self._leaves]), self._node.tangents(arguments)

        def start(request: list[Tensor], outputs: list[Tensor]) -> Any:
            return self._callback(self._start, self._request, [request[0], *arguments[self._leaves:]]), outputs

        def finish(request: list[Tensor], outputs: list[Tensor]) -> Any:
            outputs = self._callback(self._finish, self._node.outputs, request[:1])
            return [request[0].at[0].set(_DONE), request[1]], outputs

        def serve(stage: int, request: list[Tensor], outputs: list[Tensor]) -> Any:
            kind, width = self._stages[stage - _FIRST_PRODUCT]
            function, size = self._matvec.function(kind, self._moved), self._matvec.size

            def step(request: list[Tensor]) -> list[Tensor]:
                blocks = request[1][:(2 if kind == "contract" else 1) * width * size].reshape(-1, width, size)
                results = function(leaves, tangents, *(block.T for block in blocks))
                return self._callback(self._resume, self._request, [request[0], *(result.T for result in results)])

            # A loop of its own lets the compiler lift out of it what depends only on the parameters.
            return lax.while_loop(lambda request: request[0][0] == stage, step, request), outputs

        stages = [start, finish, *(functools.partial(serve, _FIRST_PRODUCT + k) for k in range(len(self._stages)))]
        first = tuple([jnp.zeros(*spec) for spec in specs] for specs in (self._request, self._node.outputs))
        last = lax.while_loop(
            lambda state: state[0][0][0] != _DONE, lambda state: lax.switch(state[0][0][0], stages, *state), first)
        return list(last[1])

    def _start(self, request: list[Array], inputs: list[Array]) -> None:
        # The program's memory is only lent for the time of a callback.
        arguments, number = [None] * self._leaves + [np.array(given) for given in inputs[1:]], next(_numbers) % 2**31
        _dialogues[number] = Dialogue(
            lambda ask: _compute(self._node, arguments, self._matvec.in_chunks(functools.partial(self._ask, ask))))
        self._pass_on(number, request)

    def _ask(self, ask: Products, kind: str, *blocks: Array) -> list[Array]:
        if (kind, blocks[0].shape[1]) not in self._stages:
            raise NotImplementedError(f"The compiled loop has no product of the kind '{kind}'.")
        return ask(kind, *blocks)

    def _resume(self, request: list[Array], inputs: list[Array]) -> None:
        number = int(inputs[0][1])
        _dialogues[number].answer([result.T for result in inputs[1:]])
        self._pass_on(number, request)

    def _pass_on(self, number: int, request: list[Array]) -> None:
        stage = _FINISH
        if (asked := _dialogues[number].request()) is not None:
            kind, blocks = asked
            stage = _FIRST_PRODUCT + self._stages.index((kind, blocks[0].shape[1]))
            places = request[1][:len(blocks) * blocks[0].size].reshape(len(blocks), -1, self._matvec.size)
            _fill([place.T for place in places], list(blocks))
        request[0][:] = stage, number

    def _finish(self, outputs: list[Array], inputs: list[Array]) -> None:
        _fill(outputs, _dialogues.pop(int(inputs[0][1])).outputs)
