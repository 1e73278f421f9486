"""What a differentiable call must know about itself."""
from __future__ import annotations

from typing import Any, NamedTuple, Optional, Sequence

import numpy as np

from .. import _arrays
from .._functions import Function
from .._native import Array
from .framework import Changes, Inputs, Products, Spec, number_type
from .matrices import Matrix


class Point(NamedTuple):
    """A call's inputs, as `ritz.form` and the others take them."""

    matrix: Any
    f: Function
    vectors: list[Array]
    options: dict[str, Any]

    # The inputs that are being differentiated by.
    moved: Sequence[int]


class Rule:
    """A function of a matrix, of f's parameters and of vectors, with its derivatives.

    A subclass sets `output`, and gives `value`, `jvp` and `vjp`. Tangents and cotangents are keyed by the position of
    their input. The point's matrix converts its own with `direction` and `cotangents`.
    """

    output: Spec

    # Whether the gradient is computed along with the value, and saved for the derivatives. See `ScalarRule`.
    saves_gradient = False

    has_second_derivative = False

    def __init__(
        self, inputs: Inputs, matrix: Matrix, f: Function, vectors: Sequence[Any], options: dict[str, Any]
    ) -> None:
        self.matrix, self.options = matrix, dict(options)
        is_tensor = inputs.framework.is_tensor
        self.vectors = [inputs.add(vector) for vector in vectors]

        # Which of f's parameters each of these inputs is.
        self.parameters = {
            inputs.add_real(value, f"A parameter of {f.name}"): j
            for j, value in enumerate(f._tensors) if is_tensor(value)}
        self._f = f._with_parameters(dict.fromkeys(self.parameters.values(), 0.0))
        self._seed = inputs.add_constant(self.options.pop("seed")) if is_tensor(options.get("seed")) else None
        self.specs, self.variables = inputs.specs, inputs.variables
        data = [matrix.spec, *(self.specs[k] for k in self.vectors)]
        self.has_complex_data = any(spec.is_complex for spec in data)
        self._is_double = any(spec.is_double for spec in data)

    def spec(self, shape: tuple[int, ...], is_complex: bool) -> Spec:
        """An output is in single precision if the matrix and the vectors all are."""
        return Spec(shape, number_type(is_complex, self._is_double))

    def point(self, arrays: Sequence[Array], products: Optional[Products], moved: Sequence[int]) -> Point:
        matrix = self.matrix.at(arrays, products, moved)
        f = self._f._with_parameters({j: arrays[k].item() for k, j in self.parameters.items()})
        seed = {} if self._seed is None else {"seed": arrays[self._seed].item()}
        options = {**matrix.options, **self.options, **seed}
        return Point(matrix, f, [_arrays.numbers(arrays[k], "A vector") for k in self.vectors], options, moved)

    def require_order(self, order: int) -> None:
        if order > 2:
            raise NotImplementedError("Ritz has no third derivatives.")
        if order == 2 and not self.has_second_derivative:
            raise NotImplementedError(
                "Ritz has second derivatives only where it can factor the matrix: for the log determinant, solves and "
                'inverse forms of a stored positive definite matrix, and not with solver="lanczos".')

    def value(self, point: Point) -> Any:
        """A `Result`."""
        raise NotImplementedError

    def jvp(self, point: Point, tangents: Changes) -> Any:
        raise NotImplementedError

    def vjp(self, point: Point, weight: Array) -> Changes:
        """The gradient of Re vdot(weight, value) by each moved input."""
        raise NotImplementedError

    def hessian_product(self, point: Point, weight: Array, tangents: Changes) -> Changes:
        """The derivative of `vjp` along the tangents."""
        raise NotImplementedError

    def second_jvp(self, point: Point, first: Changes, second: Changes) -> Any:
        """The derivative of `jvp` for one set of tangents along another."""
        raise NotImplementedError

    def value_and_saved(self, point: Point) -> tuple[Any, Changes]:
        return self.value(point), {}

    def saved_spec(self, position: int) -> Spec:
        raise NotImplementedError

    def from_saved(self, saved: Changes, weight: Any, directions: list[Changes], moved: Sequence[int]) -> list[Any]:
        raise NotImplementedError


class ScalarRule(Rule):
    """One number, whose gradient comes from the same run as its value. Both first derivatives are then dot products.

    A subclass gives `evaluate` instead. What is saved for an input is the gradient of the real part, and below it that
    of any imaginary part.
    """

    saves_gradient = True

    def evaluate(self, point: Point, weights: Sequence[complex]) -> tuple[Any, list[Changes]]:
        """The `Result`, and `vjp` for each weight."""
        raise NotImplementedError

    def value_and_saved(self, point: Point) -> tuple[Any, Changes]:
        result, gradients = self.evaluate(point, self._units if point.moved else ())
        return result, {k: np.stack([self.specs[k].cast(part[k]) for part in gradients]) for k in point.moved}

    def saved_spec(self, position: int) -> Spec:
        return Spec((len(self._units), *self.specs[position].shape), self.specs[position].dtype)

    def from_saved(self, saved: Changes, weight: Any, directions: list[Changes], moved: Sequence[int]) -> list[Any]:
        if weight is None:
            return [self._along([{k: saved[k][part] for k in moved} for part in range(len(self._units))], *directions)]
        parts = [float(np.real(weight)), float(np.imag(weight))]
        return [sum(part * gradient for part, gradient in zip(parts, saved[k])) for k in moved]

    def jvp(self, point: Point, tangents: Changes) -> Any:
        return self._along(self.evaluate(point, self._units)[1], tangents)

    def vjp(self, point: Point, weight: Array) -> Changes:
        return self.evaluate(point, [weight.item()])[1][0]

    def second_jvp(self, point: Point, first: Changes, second: Changes) -> Any:
        return self._along([self.hessian_product(point, np.array(unit), first) for unit in self._units], second)

    @property
    def _units(self) -> tuple[complex, ...]:
        return (1, 1j) if self.output.is_complex else (1,)

    def _along(self, gradients: list[Changes], tangents: Changes) -> Any:
        return sum(unit * real_dot(gradient[k], tangent)
                   for unit, gradient in zip(self._units, gradients) for k, tangent in tangents.items())


def real_dot(x: Any, y: Any) -> float:
    """Re vdot(x, y), summed in double precision."""
    return float(np.sum((np.ravel(x).conj() * np.ravel(y)).real, dtype=np.float64))
