"""A Cholesky factor that a framework can differentiate."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np

from .._factor import _OPTIONS
from .._functions import Function
from .._matvec import Operator
from .._native import Array
from .._results import Result
from .calls import Call
from .framework import Changes, Framework, Tensor
from .inverse import Factored, is_factorable
from .rule import Point, Rule
from .rules import Apply, LogDet


class Cholesky:
    """The factor of a positive definite matrix. It is computed when it is first needed, and then shared.

    With a `null_space`, the methods give the pseudo-determinant and the pseudo-inverse. Their first derivatives hold
    for changes of the matrix that keep that null space, and there are no second ones.
    """

    def __init__(self, framework: Framework, A: Any, values: Any, options: dict[str, Any]) -> None:
        if isinstance(A, Operator):
            raise TypeError("Only a stored matrix has a factor. An Operator has logdet and apply.")
        self._arguments = framework, A, framework.tensor(values)
        self._options, self._factored = options, Factored(options)
        if self._call(False).matrix.general:
            raise ValueError("Only a Hermitian matrix has a Cholesky factor.")

    def logdet(self, *, full_output: bool = False) -> Any:
        """Return the log determinant."""
        call = self._call(full_output)
        return call.run(_LogDet(call, self._factored))

    def solve(self, B: Tensor, *, full_output: bool = False) -> Any:
        """Return ``inv(A) @ B``, for a vector or a block of columns. Its error is measured in the norm of A."""
        call = self._call(full_output)
        return call.run(_Solve(call, self._factored, B))

    def _call(self, full_output: bool) -> Call:
        return Call(*self._arguments, {**self._options, "full_output": full_output}, _OPTIONS | {"null_space"})


def _result(value: Any, error: float, relative_error: float) -> Result:
    """A factor has no tolerance, so it only misses if rounding leaves little of the answer."""
    status = "converged" if relative_error <= 1e-3 else "rounding_limit"
    return Result(value, error, relative_error, status == "converged", status, False, "direct", 0, 0)


class _LogDet(LogDet):
    def __init__(self, call: Call, factored: Factored) -> None:
        super().__init__(call.inputs, call.matrix, call.options)
        self._factored = factored

    def evaluate(self, point: Point, weights: Sequence[complex]) -> tuple[Any, list[Changes]]:
        factor = self._factored.factor(point.matrix)
        result = _result(factor.logdet, factor.logdet_error, factor.logdet_error / max(abs(factor.logdet), 1))
        return result, [
            point.matrix.cotangents(factor._inverse_entries(point.matrix.pattern).conj(), weight) for weight in weights]


class _Solve(Apply):
    def __init__(self, call: Call, factored: Factored, B: Tensor) -> None:
        Rule.__init__(self, call.inputs, call.matrix, Function("inv"), [B], call.options)
        shape, size = self.specs[self.vectors[0]].shape, call.matrix.size
        if len(shape) not in (1, 2) or shape[0] != size or 0 in shape:
            raise ValueError(f"B must have shape ({size},) or ({size}, k), not {shape}.")
        self.output, self.factored = self.spec(shape, self.has_complex_data), factored
        self.has_second_derivative = is_factorable(call.matrix, call.options)

    def value(self, point: Point) -> Any:
        y, relative = self._solution(point), self.factored.factor(point.matrix).relative_error
        return _result(y, relative * float(np.sqrt(abs(np.sum(y.ravel().conj() * point.vectors[0].ravel())))), relative)

    def jvp(self, point: Point, tangents: Changes) -> Any:
        return self.factored.jvp(point.matrix, self._solution(point), tangents, tangents.get(self.vectors[0], 0))

    def vjp(self, point: Point, weight: Array) -> Changes:
        z = self.factored.solve(point.matrix, weight)
        by_matrix = self.factored.by_matrix(point.matrix, z, self._solution(point)) if point.matrix.is_moved else {}
        return {**by_matrix, self.vectors[0]: z}

    def _solution(self, point: Point) -> Array:
        return self.factored.solve(point.matrix, point.vectors[0])
