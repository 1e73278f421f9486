"""A rule's value and derivatives, as operations whose own derivatives are operations of the same kind."""
from __future__ import annotations

import functools
import math
import operator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Optional, Sequence

import numpy as np

from .._job import STATUSES
from .._native import Array
from .framework import Changes, Framework, Products, Spec, Tensor, number_type
from .rule import Rule

Positions = tuple[int, ...]

FAILED = -1


class Info(NamedTuple):
    """How far to trust a value. Each field is a tensor without a derivative, so it passes through any transform.

    The fields are those of `ritz.Result`, except that `status` is a number: 0 for converged, 1 for the rounding
    limit, 2 for the probe limit, 3 for the step limit, and -1 for a failure under ``jax.jit``.
    `gradient_relative_error` is NaN unless the call computed its gradient along with its value.
    """

    error: Any
    relative_error: Any
    gradient_relative_error: Any
    converged: Any
    status: Any
    bounded: Any
    steps: Any
    probes: Any

    @classmethod
    def _of(cls, framework: Framework, numbers: Tensor) -> Info:
        status, bounded, steps, probes = (framework.whole(numbers[k]) for k in range(3, 7))
        return cls(numbers[0], numbers[1], numbers[2], status == 0, status, bounded == 1, steps, probes)


class Operands(NamedTuple):
    """A node's arguments, or their tangents, by their role."""

    inputs: list[Any]
    saved: list[Any]
    weight: Any
    directions: list[Changes]


@dataclass(frozen=True)
class Node:
    """A derivative of y = rule(x), of any order from 0.

    Each is the multilinear form Re vdot(w, Dᵏy(x)[t₁, …, tₖ]) with one slot left open. With the weight w open, it is
    the value or a forward derivative. With a direction t open, it is a gradient. Differentiating by x adds a direction,
    and transposing opens another slot, so this one class is closed under both.

    The arguments are the inputs x, what the value saved, any weight, and the directions. The value has further
    outputs: the numbers of its `Info`, and what it saves. They need no derivative, since every node is given x.
    """

    rule: Rule

    # The inputs whose gradients were computed along with the value.
    saved: Positions = ()

    # The inputs that each given direction moves, and those of the open direction. None leaves the weight open.
    directions: tuple[Positions, ...] = ()
    wanted: Optional[Positions] = None

    def __post_init__(self) -> None:
        self.rule.require_order(self.order)

    def __repr__(self) -> str:
        return f"{type(self.rule).__name__}(order={self.order})"

    @property
    def order(self) -> int:
        return len(self.directions) + (self.wanted is not None)

    @property
    def outputs(self) -> list[Spec]:
        rule = self.rule
        if self.wanted is not None:
            return [rule.specs[k] for k in self.wanted]
        info = Spec((7,), number_type(False, rule.output.is_double))
        return [rule.output] if self.order else [rule.output, info, *map(rule.saved_spec, self.saved)]

    @property
    def variable_outputs(self) -> int:
        return len(self.outputs) if self.order else 1

    @property
    def moved(self) -> Positions:
        """The inputs by which this node's own work differentiates."""
        return self.saved if self.order == 0 else self.wanted or self.directions[0]

    @property
    def uses_saved(self) -> bool:
        return self.order == 1 and set(self.moved) <= set(self.saved)

    def saving(self, positions: Sequence[int]) -> Node:
        """The value's node, made ready for derivatives by these inputs."""
        is_ready = self.order > 0 or self.saved or not self.rule.saves_gradient
        return self if is_ready else replace(self, saved=tuple(k for k in positions if k in self.rule.variables))

    def split(self, arguments: Sequence[Any]) -> Operands:
        rest = iter(arguments)
        return Operands(
            [next(rest) for _ in self.rule.specs],
            [next(rest) for _ in self.saved] if self.order else [],
            None if self.wanted is None else next(rest),
            [{k: next(rest) for k in direction} for direction in self.directions])

    def tangents(self, arguments: Sequence[Any]) -> Changes:
        """Those of a forward derivative."""
        return self.split(arguments).directions[0] if self.directions else {}

    def compute(self, products: Optional[Products], arguments: Sequence[Any]) -> list[Array]:
        """The outputs, from NumPy arrays. An operator's parameters are not read, since `products` has them."""
        rule, (inputs, saved, weight, directions) = self.rule, self.split(arguments)
        results: list[Any]
        if self.uses_saved:
            results = rule.from_saved(dict(zip(self.saved, saved)), weight, directions, self.moved)
        else:
            point = rule.point(inputs, products, self.moved)
            if self.order == 0:
                result, gradients = rule.value_and_saved(point)
                results = [result.value, self._info(result), *(gradients[k] for k in self.saved)]
            elif self.wanted is None:
                results = [rule.jvp(point, *directions) if self.order == 1 else rule.second_jvp(point, *directions)]
            else:
                gradients = rule.hessian_product(point, weight, *directions) if directions else rule.vjp(point, weight)
                results = [gradients[k] for k in self.wanted]
        return [spec.cast(result) for spec, result in zip(self.outputs, results)]

    def failure(self) -> list[Array]:
        """The outputs where no exception can be raised."""
        outputs = [spec.cast(np.full(spec.shape, complex(math.nan, math.nan))) for spec in self.outputs]
        if self.order == 0:
            outputs[1][3:] = FAILED, 0, 0, 0
        return outputs

    def jvp(
        self, framework: Framework, arguments: Sequence[Tensor], outputs: Sequence[Tensor], tangents: Sequence[Any]
    ) -> Optional[list[Tensor]]:
        """The tangents of the variable outputs. None stands for zero."""
        at, by = self._operands(arguments, outputs), self.split(tangents)
        terms = []
        if moved := {k: by.inputs[k] for k in self.rule.variables if by.inputs[k] is not None}:
            terms.append(at._replace(directions=[*at.directions, moved]))
        if by.weight is not None:
            terms.append(at._replace(weight=by.weight))
        for j, direction in enumerate(by.directions):
            if moved := {k: tangent for k, tangent in direction.items() if tangent is not None}:
                terms.append(at._replace(directions=[*_without(at.directions, j), moved]))
        results = [self._run(framework, term, self.wanted) for term in terms]
        return [functools.reduce(operator.add, parts) for parts in zip(*results)] or None

    def vjp(
        self,
        framework: Framework,
        arguments: Sequence[Tensor],
        outputs: Sequence[Tensor],
        cotangents: Sequence[Any],
        needed: Sequence[bool],
    ) -> list[Any]:
        """The cotangents of the needed arguments. None stands for zero."""
        at, places = self._operands(arguments, outputs), self.split(range(len(arguments)))
        results: list[Any] = [None] * len(arguments)
        if all(cotangent is None for cotangent in cotangents[:self.variable_outputs]):
            return results
        if self.wanted is None:
            at = at._replace(weight=cotangents[0])
        else:
            closing = {k: cotangent for k, cotangent in zip(self.wanted, cotangents) if cotangent is not None}
            at = at._replace(directions=[*at.directions, closing])

        def open_slot(others: Operands, slot: dict[int, int]) -> None:
            if wanted := tuple(k for k, place in slot.items() if needed[place]):
                for k, result in zip(wanted, self._run(framework, others, wanted)):
                    results[slot[k]] = result

        open_slot(at, {k: k for k in self.rule.variables})
        for j, slot in enumerate(places.directions):
            open_slot(at._replace(directions=_without(at.directions, j)), slot)
        if places.weight is not None and needed[places.weight]:
            results[places.weight] = self._run(framework, at._replace(weight=None), None)[0]
        return results

    def _operands(self, arguments: Sequence[Tensor], outputs: Sequence[Tensor]) -> Operands:
        operands = self.split(arguments)
        return operands if self.order else operands._replace(saved=list(outputs[2:]))

    def _run(self, framework: Framework, at: Operands, wanted: Optional[Positions]) -> list[Tensor]:
        node = Node(self.rule, self.saved, tuple(map(tuple, at.directions)), wanted)
        tangents = [tangent for direction in at.directions for tangent in direction.values()]
        return framework.run(node, [*at.inputs, *at.saved, *([] if wanted is None else [at.weight]), *tangents])

    def _info(self, result: Any) -> list[float]:
        rounding = 0 if self.rule.output.is_double else 2.0**-24
        error = result.error + (rounding and rounding * float(np.linalg.norm(np.ravel(result.value))))
        gradient = getattr(result, "gradient_relative_error", None)
        return [error, result.relative_error + rounding, math.nan if gradient is None else gradient + rounding,
                STATUSES.index(result.status), result.bounded, result.steps, result.probes]


def _without(directions: list[Changes], j: int) -> list[Changes]:
    return directions[:j] + directions[j + 1:]
