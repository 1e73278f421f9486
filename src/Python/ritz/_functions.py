"""The scalar functions f."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Optional, Union

from . import _arrays
from ._call import Call
from ._native import Handle

RealFunction = Callable[[float], float]


@dataclass(frozen=True)
class Function:
    """A scalar function to apply to a matrix.

    Every call also takes a name in its place: "log", "inv", "sqrt", "invsqrt", "exp", "cos", "sin" or "xlogx". The
    methods here make the functions that have parameters.
    """

    name: str
    _callbacks: Optional[tuple[RealFunction, RealFunction]] = None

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

        Both take one number, and may run on any thread. A NaN marks a point outside the domain.
        """
        if not (callable(value) and callable(derivative)):
            raise TypeError("A custom function needs two callables: its value and its derivative.")
        return cls("custom", (value, derivative))

    @classmethod
    def _named(cls, name: str, *parameters: float) -> Function:
        return cls(":".join([name, *(repr(_arrays.real(number, f"A parameter of {name}")) for number in parameters)]))

    @property
    def _is_complex(self) -> bool:
        return self.name.strip().lower().startswith("expi")

    def _handle(self, call: Call) -> Handle:
        if self._callbacks is None:
            return Handle.create("function", "function_parse", self.name.encode())
        callbacks = [call.real_function(function) for function in self._callbacks]
        return Handle.create("function", "function_custom", *callbacks, None, keeps=callbacks)


FunctionLike = Union[str, Function]


def as_function(f: FunctionLike) -> Function:
    if not isinstance(f, (str, Function)):
        raise TypeError('f must be a name such as "log", or a ritz.Function. For your own, use ritz.Function.custom.')
    return Function(f) if isinstance(f, str) else f
