"""The derivatives of f by its own parameters, which are functions of the matrix again."""
from __future__ import annotations

from typing import Any, Callable

import numpy as np
from scipy.special import expit, xlogy  # type: ignore[import]

from .._functions import Function
from .._native import Array

# A coefficient, and functions whose product it multiplies.
Term = tuple[complex, list[Function]]


def partial(f: Function, parameter: int, general: bool = False, traced: bool = False) -> list[Term]:
    """The terms of the derivative. Those of a trace have one function each.

    A product of built-in functions keeps their error bounds, and is all that a general matrix can take. But a
    Hermitian one may be singular, where x^p log x has a value and log x has none.
    """
    kind, *numbers = f.name.split(":")
    values, x, unit = [float(number) for number in numbers], Function.pow(1), (1, 1j, 1)[parameter]
    products: dict[str, Term] = {
        "exp": (unit, [x, f]), "expi": (-1j, [x, f]), "resolvent": (-unit, [f, f]), "pow": (1, [Function("log"), f]),
        "cos": (-1, [x, Function.sin(values[0])]), "sin": (1, [x, Function.cos(values[0])])}
    if kind in products and not traced and (general or kind != "pow"):
        return [products[kind]]
    parts = [(1, np.real), (1j, np.imag)] if f._is_complex else [(1, np.real)]
    return [(factor, [_custom(part, _PARTIALS[kind][parameter], values)]) for factor, part in parts]


def _edge(z: Array) -> Any:
    """Minus the slope of 1 / (1 + exp z)."""
    return expit(z) * expit(-z)


def _power(x: Array, p: float) -> Any:
    """A fractional power only meets a negative x that is a rounded zero."""
    x = x if p.is_integer() else abs(x)
    return xlogy(x**p, x)


_PARTIALS: dict[str, list[Callable[..., Any]]] = {
    "pow": [_power],
    "exp": [lambda x, *t: x * np.exp(complex(*t) * x), lambda x, *t: 1j * x * np.exp(complex(*t) * x)],
    "expi": [lambda x, t: -1j * x * np.exp(-1j * t * x)],
    "resolvent": [lambda x, *z: -1 / (complex(*z) - x) ** 2, lambda x, *z: -1j / (complex(*z) - x) ** 2],
    "cos": [lambda x, t: -x * np.sin(t * x)],
    "sin": [lambda x, t: x * np.cos(t * x)],
    "fermi": [
        lambda x, beta, mu: (mu - x) * _edge(beta * (x - mu)),
        lambda x, beta, mu: beta * _edge(beta * (x - mu)),
    ],
    "grand": [
        lambda x, beta, mu: (np.logaddexp(0, beta * (mu - x)) / beta + (x - mu) * expit(beta * (mu - x))) / beta,
        lambda x, beta, mu: -expit(beta * (mu - x)),
    ],
    "window": [
        lambda x, low, high, w: -_edge((x - low) / w) / w,
        lambda x, low, high, w: _edge((x - high) / w) / w,
        lambda x, low, high, w: ((x - high) * _edge((x - high) / w) - (x - low) * _edge((x - low) / w)) / w**2,
    ],
}


def _custom(part: Any, formula: Callable[..., Any], parameters: list[float]) -> Function:
    def value(x: Array) -> Any:
        return part(formula(x, *parameters))

    def slope(x: Array) -> Any:
        """It only serves the error estimate, so a difference is enough."""
        step = 1e-6 * np.where(x == 0, 1, abs(x))
        return (value(x + step) - value(x - step)) / (2 * step)

    return Function.custom(value, slope)
