"""The scalar functions f."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Callable, Iterator, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._call import Call
from ._native import Array, Handle

RealFunction = Callable[[Any], Any]


@dataclass(frozen=True)
class Function:
    """A scalar function to apply to a matrix.

    Every call also takes a name in its place: "log", "inv", "sqrt", "invsqrt", "exp", "cos", "sin" or "xlogx". The
    methods here make the functions that have parameters. If one is an array, they make a `Family`. For `ritz.torch`
    and `ritz.jax` the parameters may be tensors, and then get gradients.
    """

    name: str
    _callbacks: Optional[tuple[RealFunction, RealFunction]] = None

    # The parameters, if any is a tensor. They are then not in the name.
    _tensors: tuple[Any, ...] = ()

    @classmethod
    def pow(cls, exponent: ArrayLike) -> Function:
        """x to a power. Only a whole exponent allows a negative x."""
        return cls._named("pow", exponent)

    @classmethod
    def exp(cls, t: ArrayLike = 1) -> Function:
        """exp(t x), for a real or a complex t."""
        return cls._named("exp", *(_parts(t) if _is_complex(t) else [t]))

    @classmethod
    def resolvent(cls, z: ArrayLike) -> Function:
        """1 / (z - x). At z = omega + 1j * eta, ``-form.imag / pi`` is the spectral function, broadened by eta."""
        return cls._named("resolvent", *_parts(z))

    @classmethod
    def expi(cls, t: ArrayLike = 1) -> Function:
        """exp(-i t x), the time evolution."""
        return cls._named("expi", t)

    @classmethod
    def cos(cls, t: ArrayLike = 1) -> Function:
        """cos(t x)."""
        return cls._named("cos", t)

    @classmethod
    def sin(cls, t: ArrayLike = 1) -> Function:
        """sin(t x)."""
        return cls._named("sin", t)

    @classmethod
    def fermi(cls, beta: ArrayLike, mu: ArrayLike = 0) -> Function:
        """The Fermi function, 1 / (1 + exp(beta (x - mu)))."""
        return cls._named("fermi", beta, mu)

    @classmethod
    def grand_potential(cls, beta: ArrayLike, mu: ArrayLike = 0) -> Function:
        """-log(1 + exp(-beta (x - mu))) / beta. The gradient of its trace is the density matrix of free fermions."""
        return cls._named("grand", beta, mu)

    @classmethod
    def window(cls, low: ArrayLike, high: ArrayLike, width: ArrayLike) -> Function:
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
    def sum(cls, family: FunctionLike, weights: ArrayLike, *, real: bool = False) -> Function:
        """The sum of weights[k] * family[k] as one function, or with `real` its real part.

        Its gradient is that of the weighted sum over the family, from one run and one contraction.
        """
        members, numbers = as_family(family), np.array(_arrays.numbers(_array(weights), "weights"))
        if members is None:
            raise TypeError("A sum needs a family: a list of functions, or a function whose parameter is an array.")
        if numbers.shape != members.shape:
            raise ValueError(f"weights must have the family's shape, {members.shape}, not {numbers.shape}.")
        return _Sum("sum", _family=members, _weights=numbers, _real=bool(real))

    @classmethod
    def _named(cls, name: str, *parameters: ArrayLike) -> Function:
        if any(map(_is_array, parameters)):
            arrays = np.broadcast_arrays(*(_arrays.numbers(_array(p), f"A parameter of {name}") for p in parameters))
            if any(array.imag.any() for array in arrays):
                raise TypeError(f"The parameters of {name} must be real.")
            rows = zip(*(map(repr, array.real.ravel().tolist()) for array in arrays))
            return Family._of([Function(":".join((name, *row))) for row in rows], arrays[0].shape)
        if any(map(_arrays.is_tensor, parameters)):
            return Function(name, _tensors=parameters)
        return Function(name)._with_parameters(dict(enumerate(parameters)))

    def _with_parameters(self, changed: dict[int, Any]) -> Function:
        """The function with numbers for all of its parameters."""
        if not (changed or self._tensors):
            return self
        kind, *numbers = self.name.split(":")
        parameters = {**dict(enumerate(self._tensors or map(float, numbers))), **changed}.values()
        return Function(":".join([kind, *(repr(_arrays.real(p, f"A parameter of {kind}")) for p in parameters)]))

    @property
    def _is_complex(self) -> bool:
        name, *parameters = self.name.strip().lower().split(":")
        return name in ("expi", "resolvent") or (name == "exp" and len(self._tensors or parameters) == 2)

    def _handle(self, call: Call) -> Handle:
        if self._callbacks is None:
            return Handle.create("function", "function_parse", self._with_parameters({}).name.encode())
        callbacks = [call.array_function(_Elementwise(function)) for function in self._callbacks]
        return Handle.create("function", "function_custom_vectorized", *callbacks, None, keeps=callbacks)


@dataclass(frozen=True, repr=False)
class Family(Function):
    """Functions that share one run. The value, error and status of a result gain the leading axes of `shape`.

    A `Function` whose parameter is an array is a family. Calls also take a list of functions as one.
    """

    shape: tuple[int, ...] = ()
    _members: tuple[Function, ...] = ()

    @classmethod
    def _of(cls, members: Sequence[Function], shape: tuple[int, ...]) -> Family:
        if not members:
            raise ValueError("A family needs at least one function.")
        return cls("family", shape=shape, _members=tuple(members))

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[Function]:
        return iter(self._members)

    def __repr__(self) -> str:
        return f"<Family of shape {self.shape}: {self._members[0].name}, ..., {self._members[-1].name}>"

    @property
    def _is_complex(self) -> bool:
        return any(member._is_complex for member in self)

    def _handle(self, call: Call) -> Handle:
        # One text is far cheaper than a call for each member.
        text = ",".join(member.name for member in self)
        is_plain = all(type(f) is Function and not (f._callbacks or f._tensors) for f in self)
        if is_plain and text.count(",") < len(self) and "/" not in text:
            return Handle.create("family", "family_parse", text.encode())
        handles = [member._handle(call) for member in self]
        addresses = np.array([handle._as_parameter_.value for handle in handles], np.uintp)
        return Handle.create("family", "family_create", len(handles), addresses, keeps=handles)


@dataclass(frozen=True, eq=False)
class _Sum(Function):
    _family: Any = None
    _weights: Any = field(default=None, repr=False)
    _real: bool = False

    __eq__, __hash__ = object.__eq__, object.__hash__

    @property
    def _is_complex(self) -> bool:
        return not self._real and bool(self._family._is_complex or self._weights.imag.any())

    def _handle(self, call: Call) -> Handle:
        family, scalar = self._family._handle(call), int(_arrays.is_complex(self._weights))
        return Handle.create("function", "family_sum", family, scalar, self._weights, int(self._real), keeps=family)


def _array(parameter: Any) -> Array:
    if _arrays.is_differentiated(parameter):
        raise TypeError("A function's parameter requires a gradient, which this call cannot give. Detach it.")
    return np.asarray(parameter.detach() if hasattr(parameter, "detach") else parameter)


def _is_array(parameter: Any) -> bool:
    """A tensor of one number is not."""
    return bool(np.prod(parameter.shape) != 1 if _arrays.is_tensor(parameter) else np.ndim(parameter) > 0)


def _is_complex(number: Any) -> bool:
    return "complex" in str((number if _arrays.is_tensor(number) else np.asarray(number)).dtype)


def _parts(number: Any) -> list[Any]:
    number = number if _arrays.is_tensor(number) else np.asarray(number)
    return [number.real, number.imag] if _is_complex(number) else [number, 0]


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


FunctionLike = Union[str, Function, Sequence[Union[str, Function]]]


def as_family(f: FunctionLike) -> Optional[Family]:
    """None for a single function."""
    if isinstance(f, (list, tuple)):
        return Family._of([as_function(member) for member in f], (len(f),))
    return f if isinstance(f, Family) else None


def as_function(f: FunctionLike) -> Function:
    if isinstance(f, (Family, list, tuple)):
        raise TypeError("Only one function fits here, not a family. ritz.Function.sum makes one of a family.")
    if not isinstance(f, (str, Function)):
        raise TypeError('f must be a name such as "log", or a ritz.Function. For your own, use ritz.Function.custom.')
    return Function(f) if isinstance(f, str) else f
