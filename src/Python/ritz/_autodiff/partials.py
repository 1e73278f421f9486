"""The derivatives of f by its own parameters, which are functions of the matrix again."""
from __future__ import annotations

from typing import Any, Callable

import numpy as np
from scipy.special import expit, xlogy  # type: ignore[import]

from .._functions import Function
from .._native import Array

# A coefficient, and functions whose product it multiplies.
Term = tuple[complex, list[Function]]


def partial(f: Function, parameter: int, general: bool) -> list[Term]:
    """The terms of the derivative. For a Hermitian matrix each has one function, so that it can be traced."""
    kind, *numbers = f.name.split(":")
    values = [float(number) for number in numbers]
    if general:
        t, x = values[0], Function.pow(1)
        products: dict[str, Term] = {
            "pow": (1, [Function("log"), f]), "exp": (1, [x, f]), "expi": (-1j, [x, f]),
            "cos": (-1, [x, Function.sin(t)]), "sin": (1, [x, Function.cos(t)])}
        return [products[kind]]
    if kind == "expi":
        return [(1, [_custom(_PARTIALS["cos"][0], values)]), (-1j, [_custom(_PARTIALS["sin"][0], values)])]
    return [(1, [_custom(_PARTIALS[kind][parameter], values)])]


def _edge(z: Array) -> Any:
    """Minus the slope of 1 / (1 + exp z)."""
    return expit(z) * expit(-z)


def _power(x: Array, p: float) -> Any:
    """A fractional power only meets a negative x that is a rounded zero."""
    x = x if p.is_integer() else abs(x)
    return xlogy(x**p, x)


_PARTIALS: dict[str, list[Callable[..., Any]]] = {
    "pow": [_power],
    "exp": [lambda x, t: x * np.exp(t * x)],
    "cos": [lambda x, t: -x * np.sin(t * x)],
    "sin": [lambda x, t: x * np.cos(t * x)],
    "fermi": [
        lambda x, beta, mu: (mu - x) * _edge(beta * (x - mu)),
        lambda x, beta, mu: beta * _edge(beta * (x - mu)),
    ],
    "window": [
        lambda x, low, high, w: -_edge((x - low) / w) / w,
        lambda x, low, high, w: _edge((x - high) / w) / w,
        lambda x, low, high, w: ((x - high) * _edge((x - high) / w) - (x - low) * _edge((x - low) / w)) / w**2,
    ],
}


def _custom(formula: Callable[..., Any], parameters: list[float]) -> Function:
    def slope(x: Array) -> Any:
        """It only serves the error estimate, so a difference is enough."""
        step = 1e-6 * np.where(x == 0, 1, abs(x))
        return (formula(x + step, *parameters) - formula(x - step, *parameters)) / (2 * step)

    return Function.custom(lambda x: formula(x, *parameters), slope)
