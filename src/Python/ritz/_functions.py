"""The scalar functions f."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable, Optional, Union

import numpy as np

from . import _arrays
from ._call import Call
from ._native import Array, Handle

RealFunction = Callable[[Any], Any]


@dataclass(frozen=True)
class Function:
    """A scalar function to apply to a matrix.

    Every call also takes a name in its place: "log", "inv", "sqrt", "invsqrt", "exp", "cos", "sin" or "xlogx". The
    methods here make the functions that have parameters. For `ritz.torch` and `ritz.jax` those may be tensors, and
    then get gradients.
    """

    name: str
    _callbacks: Optional[tuple[RealFunction, RealFunction]] = None

    # The parameters, if any is a tensor. They are then not in the name.
    _tensors: tuple[Any, ...] = ()

    @classmethod
    def pow(cls, exponent: float) -> Function:
        """x to a power. Only a whole exponent allows a negative x."""
        return cls._named("pow", exponent)

    @classmethod
    def exp(cls, t: float = 1) -> Function:
        """exp(t x)."""
        return cls._named("exp", t)

    @classmethod
    def expi(cls, t: float = 1) -> Function:
        """exp(-i t x), the time evolution."""
        return cls._named("expi", t)

    @classmethod
    def cos(cls, t: float = 1) -> Function:
        """cos(t x)."""
        return cls._named("cos", t)

    @classmethod
    def sin(cls, t: float = 1) -> Function:
        """sin(t x)."""
        return cls._named("sin", t)

    @classmethod
    def fermi(cls, beta: float, mu: float = 0) -> Function:
        """The Fermi function, 1 / (1 + exp(beta (x - mu)))."""
        return cls._named("fermi", beta, mu)

    @classmethod
    def window(cls, low: float, high: float, width: float) -> Function:
        """Nearly 1 between two ends and nearly 0 outside, with edges of this width. Its trace counts eigenvalues."""
        return cls._named("window", low, high, width)

    @classmethod
    def custom(cls, value: RealFunction, derivative: RealFunction) -> Function:
        """Your own smooth real function, with its derivative.

        Write them with NumPy, so that they take a whole array. Ones that take only a number work too, but slowly.
        They may run on any thread. A NaN marks a point outside the domain.
        """
        if not (callable(value) and callable(derivative)):
            raise TypeError("A custom function needs two callables: its value and its derivative.")
        return cls("custom", (value, derivative))

    @classmethod
    def _named(cls, name: str, *parameters: float) -> Function:
        if any(map(_arrays.is_tensor, parameters)):
            return cls(name, _tensors=parameters)
        return cls(name)._with_parameters(dict(enumerate(parameters)))

    def _with_parameters(self, changed: dict[int, Any]) -> Function:
        """The function with numbers for all of its parameters."""
        if not (changed or self._tensors):
            return self
        kind, *numbers = self.name.split(":")
        parameters = {**dict(enumerate(self._tensors or map(float, numbers))), **changed}.values()
        return Function(":".join([kind, *(repr(_arrays.real(p, f"A parameter of {kind}")) for p in parameters)]))

    @property
    def _is_complex(self) -> bool:
        return self.name.strip().lower().startswith("expi")

    def _handle(self, call: Call) -> Handle:
        if self._callbacks is None:
            return Handle.create("function", "function_parse", self._with_parameters({}).name.encode())
        callbacks = [call.array_function(_Elementwise(function)) for function in self._callbacks]
        return Handle.create("function", "function_custom_vectorized", *callbacks, None, keeps=callbacks)


class _Elementwise:
    """A custom function on arrays. Its first call shows whether it takes them itself."""

    def __init__(self, function: RealFunction) -> None:
        self._function = function
        self._takes_arrays: Optional[bool] = None

    def __call__(self, points: Array) -> Array:
        # The library looks for the edges of the domain, so NumPy's warnings about them mean nothing.
        with np.errstate(all="ignore"):
            if self._takes_arrays is None:
                self._takes_arrays = self._tries_arrays(points[0])
            if not self._takes_arrays:
                return np.array([_arrays.real(self._function(x), "A custom function's value") for x in points.tolist()])
            values = self._function(points.copy())
        if type(values) is np.ndarray and values.dtype == points.dtype and values.shape == points.shape:
            return values
        values = _arrays.vector(values, "A custom function's value", len(points))
        if _arrays.is_complex(values) and values.imag.any():
            raise TypeError("A custom function's value must be real.")
        return np.ravel(values.real)

    def _tries_arrays(self, point: float) -> bool:
        # A function that sums over its own coefficients could give the right shape for one length by chance.
        try:
            return all(np.asarray(self._function(np.full(count, point))).shape == (count,) for count in (2, 3))
        except Exception:  # If the array was not the cause, a number raises it again.
            return False


FunctionLike = Union[str, Function]


def as_function(f: FunctionLike) -> Function:
    if not isinstance(f, (str, Function)):
        raise TypeError('f must be a name such as "log", or a ritz.Function. For your own, use ritz.Function.custom.')
    return Function(f) if isinstance(f, str) else f
