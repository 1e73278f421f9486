"""The rules of a family's forms, vectors and traces."""
from __future__ import annotations

import dataclasses
import functools
import sys
from typing import Any, Iterable, Iterator, Sequence

import numpy as np

from .. import _forms, _traces
from .._functions import Family, Function
from .._job import STATUSES
from .._native import Array
from .framework import Changes, Inputs
from .matrices import Matrix
from .rule import Point
from .rules import Apply, Form, Trace


class _Members:
    family: Family

    def _take(self, family: Family) -> None:
        if any(member._tensors for member in family):
            raise TypeError("The parameters of a family must be numbers, not tensors.")
        self.family = family

    def _each(self, point: Point) -> Iterator[Point]:
        return (point._replace(f=member) for member in self.family)


class FamilyApply(Apply, _Members):
    """The vectors share a run. Each has a cotangent of its own, so a derivative takes a run for each."""

    def __init__(self, inputs: Inputs, matrix: Matrix, family: Family, vector: Any, options: dict[str, Any]) -> None:
        self._take(family)
        super().__init__(inputs, matrix, family, vector, options)
        self.output = self.output._replace(shape=family.shape + self.output.shape)

    def value(self, point: Point) -> Any:
        return _worst(super().value(point))

    def jvp(self, point: Point, tangents: Changes) -> Any:
        return np.stack([Apply.jvp(self, member, tangents) for member in self._each(point)])

    def vjp(self, point: Point, weight: Array) -> Changes:
        rows = weight.reshape(len(self.family), -1)
        return _total(Apply.vjp(self, member, row) for member, row in zip(self._each(point), rows))


class FamilyForm(Form, _Members):
    """The backward pass is one form: that of the members' sum, with the cotangents as its weights."""

    saves_gradient = False

    def __init__(
        self, inputs: Inputs, matrix: Matrix, family: Family, vectors: Sequence[Any], options: dict[str, Any]
    ) -> None:
        self._take(family)
        super().__init__(inputs, matrix, family, vectors, options)
        self.output = self.output._replace(shape=family.shape)

    def value_and_saved(self, point: Point) -> tuple[Any, Changes]:
        return _worst(_forms.form(point.matrix.operand, self.family, *point.vectors, **point.options)), {}

    def vjp(self, point: Point, weight: Array) -> Changes:
        # The sum may well be zero, so only its gradient has a tolerance.
        point = point._replace(options={**point.options, "atol": sys.float_info.max})
        if self.matrix.general:
            return _total(self.evaluate(member, [w])[1][0] for member, w in zip(self._each(point), weight.ravel()))
        is_real = len(self.vectors) == 1 or not self.has_complex_data
        return self.evaluate(point._replace(f=Function.sum(self.family, weight.conj(), real=is_real)), [1])[1][0]

    def jvp(self, point: Point, tangents: Changes) -> Any:
        matrix, _, vectors, options, _ = point
        (u, du), (v, dv) = ((vectors[j], tangents.get(self.vectors[j])) for j in (0, -1))
        pairs: list[Any] = [pair for pair in ((du, v), (u, dv)) if pair[0] is not None and pair[1] is not None]
        terms = [np.ravel(_forms.form(matrix.operand, self.family, *pair, **options).value) for pair in pairs]
        if matrix.is_moved:
            change = functools.partial(
                _forms.jacobian_vector_product, matrix.operand, v=v, direction=matrix.direction(tangents), **options)
            terms.append(np.array([np.vdot(u, change(f=member).value) for member in self.family]))
        return sum(terms)


class FamilyTrace(Trace, _Members):
    """The backward pass is one trace: that of the members' sum, with the cotangents as its weights."""

    saves_gradient = False

    def __init__(self, inputs: Inputs, matrix: Matrix, family: Family, options: dict[str, Any]) -> None:
        self._take(family)
        super().__init__(inputs, matrix, family, options)
        self.output = self.output._replace(shape=family.shape)

    def value_and_saved(self, point: Point) -> tuple[Any, Changes]:
        options = {name: value for name, value in point.options.items() if name != "general"}
        return _worst(_traces.trace(point.matrix.operand, self.family, **options)), {}

    def vjp(self, point: Point, weight: Array) -> Changes:
        # The sum may well be zero, so only its gradient has a tolerance.
        options = {**point.options, "atol": sys.float_info.max}
        total = Function.sum(self.family, weight.conj(), real=True)
        return self.evaluate(point._replace(f=total, options=options), [1])[1][0]

    def jvp(self, point: Point, tangents: Changes) -> Any:
        return np.array([Trace.jvp(self, member, tangents) for member in self._each(point)])


def _worst(result: Any) -> Any:
    """The result with one figure of each kind, as `Info` holds them."""
    return dataclasses.replace(
        result, error=np.linalg.norm(result.error), relative_error=result.relative_error.max(),
        status=max(result.status.ravel().tolist(), key=STATUSES.index), bounded=result.bounded.all())


def _total(parts: Iterable[Changes]) -> Changes:
    total: Changes = {}
    for part in parts:
        total.update({k: total.get(k, 0) + np.ravel(change) for k, change in part.items() if change is not None})
    return total
