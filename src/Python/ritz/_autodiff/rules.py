"""The rules of the log determinant, the trace, the form and f(A) v."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np

from .. import _arrays, _forms, _traces
from .._functions import Function
from .._native import Array
from .framework import Changes, Inputs
from .inverse import Factored, inverse_change, is_factorable
from .matrices import Matrix
from .partials import partial
from .rule import Point, Rule, ScalarRule, real_dot

_INVERSES = ("inv", "pow:-1", "pow:-1.0")


class LogDet(ScalarRule):
    def __init__(self, inputs: Inputs, matrix: Matrix, options: dict[str, Any]) -> None:
        super().__init__(inputs, matrix, Function("log"), (), options)
        self.output, self.has_second_derivative = self.spec((), False), is_factorable(matrix, options)

    def evaluate(self, point: Point, weights: Sequence[complex]) -> tuple[Any, list[Changes]]:
        result = _traces.logdet(point.matrix.operand, gradient=bool(weights), **point.options)
        return result, [point.matrix.cotangents(result.gradient, weight) for weight in weights]

    def hessian_product(self, point: Point, weight: Array, tangents: Changes) -> Changes:
        change = inverse_change(point.matrix, point.matrix.change(tangents))
        changes: Changes = point.matrix.cotangents(change.conj(), weight.item())
        return changes


class Trace(ScalarRule):
    def __init__(self, inputs: Inputs, matrix: Matrix, f: Function, options: dict[str, Any]) -> None:
        if matrix.general:
            raise ValueError("A trace needs a Hermitian matrix.")
        super().__init__(inputs, matrix, f, (), options)
        self.output = self.spec((), f._is_complex)

    def evaluate(self, point: Point, weights: Sequence[complex]) -> tuple[Any, list[Changes]]:
        matrix, options = point.matrix, {name: value for name, value in point.options.items() if name != "general"}
        result = _traces.trace(matrix.operand, point.f, gradient=matrix.is_moved, **options)
        slopes = {
            k: sum(factor * _traces.trace(matrix.operand, g, **options).value
                   for factor, (g,) in partial(point.f, j, traced=True))
            for k, j in self.parameters.items() if k in point.moved}
        return result, [{**_by_matrix(point, result, weight), **_by_parameters(slopes, weight)} for weight in weights]


class _OnVectors(Rule):
    def __init__(
        self, inputs: Inputs, matrix: Matrix, f: Function, vectors: Sequence[Any], options: dict[str, Any]
    ) -> None:
        super().__init__(inputs, matrix, f, vectors, options)
        for k, name in zip(reversed(self.vectors), "vu"):
            _arrays.require_vector(self.specs[k].shape, name, matrix.size)
        self.has_second_derivative = f.name.strip().lower() in _INVERSES and is_factorable(matrix, options)
        self.factored = Factored(options)

    def _parameter_slopes(self, point: Point, vector: Array) -> Changes:
        """The derivative of f(A) v by each moved parameter of f."""
        def product(functions: list[Function]) -> Array:
            result = vector.ravel()
            for g in functions:
                result = _forms.apply(point.matrix.operand, g, result, **point.options).value
            return result

        return {
            k: sum(factor * product(functions) for factor, functions in partial(point.f, j, self.matrix.general))
            for k, j in self.parameters.items() if k in point.moved}


class Form(_OnVectors, ScalarRule):
    def __init__(
        self, inputs: Inputs, matrix: Matrix, f: Function, vectors: Sequence[Any], options: dict[str, Any]
    ) -> None:
        super().__init__(inputs, matrix, f, vectors, options)
        is_bilinear = len(vectors) == 2 or matrix.general
        self.output = self.spec((), f._is_complex or (self.has_complex_data and is_bilinear))

    def evaluate(self, point: Point, weights: Sequence[complex]) -> tuple[Any, list[Changes]]:
        by_vectors = any(k in point.moved for k in self.vectors)
        result = _forms.form(point.matrix.operand, point.f, *point.vectors, gradient=point.matrix.is_moved,
                             vector_gradients=by_vectors, **point.options)
        u, v = point.vectors[0], point.vectors[-1]
        slopes = {k: np.vdot(u, slope) for k, slope in self._parameter_slopes(point, v).items()}
        gradients = [{**_by_matrix(point, result, weight), **_by_parameters(slopes, weight)} for weight in weights]
        for weight, gradient in zip(weights, gradients):
            if result.by_u is not None and result.by_v is not None:
                gradient.update(self._by_vectors(np.conj(weight) * result.by_u, weight * result.by_v))
        return result, gradients

    def hessian_product(self, point: Point, weight: Array, tangents: Changes) -> Changes:
        """The form with a weight w is the solve with the weight w u."""
        (u, du), (v, dv) = ((point.vectors[j], tangents.get(self.vectors[j], 0)) for j in (0, -1))
        changes, by_v, dy = self.factored.hessian_product(point.matrix, v, weight * u, tangents, dv, weight * du)
        return {**changes, **self._by_vectors(weight.conj() * dy, by_v)}

    def _by_vectors(self, by_u: Array, by_v: Array) -> Changes:
        return dict(zip(self.vectors, [by_u, by_v] if len(self.vectors) == 2 else [by_u + by_v]))


class Apply(_OnVectors):
    def __init__(self, inputs: Inputs, matrix: Matrix, f: Function, vector: Any, options: dict[str, Any]) -> None:
        super().__init__(inputs, matrix, f, [vector], options)
        self.output = self.spec(self.specs[self.vectors[0]].shape, f._is_complex or self.has_complex_data)

    def value(self, point: Point) -> Any:
        return _forms.apply(point.matrix.operand, point.f, point.vectors[0], **point.options)

    def jvp(self, point: Point, tangents: Changes) -> Any:
        matrix, f, (v,), options, _ = point
        terms = [slope * tangents[k].item() for k, slope in self._parameter_slopes(point, v).items()]
        if matrix.is_moved:
            direction = matrix.direction(tangents)
            terms.append(_forms.jacobian_vector_product(matrix.operand, f, v, direction, **options).value)
        if self.vectors[0] in tangents:
            terms.append(_forms.apply(matrix.operand, f, tangents[self.vectors[0]], **options).value)
        return sum(map(np.ravel, terms))

    def vjp(self, point: Point, weight: Array) -> Changes:
        changes = _by_parameters(self._parameter_slopes(point, point.vectors[0]), weight)
        if point.matrix.is_moved or self.vectors[0] in point.moved:
            result = _forms.vector_jacobian_product(
                point.matrix.operand, point.f, point.vectors[0], weight, **point.options)
            changes.update({**_by_matrix(point, result, 1), self.vectors[0]: result.by_v})
        return changes

    def hessian_product(self, point: Point, weight: Array, tangents: Changes) -> Changes:
        dv = tangents.get(self.vectors[0], 0)
        changes, by_v, _ = self.factored.hessian_product(point.matrix, point.vectors[0], weight, tangents, dv, 0)
        return {**changes, self.vectors[0]: by_v}

    def second_jvp(self, point: Point, first: Changes, second: Changes) -> Any:
        return self.factored.second_jvp(point.matrix, point.vectors[0], self.vectors[0], first, second)


def _by_matrix(point: Point, result: Any, weight: complex) -> Changes:
    changes: Changes = point.matrix.cotangents(result.gradient, weight) if point.matrix.is_moved else {}
    return changes


def _by_parameters(slopes: Changes, weight: Any) -> Changes:
    return {k: real_dot(weight, slope) for k, slope in slopes.items()}
