"""The keyword options that every call takes."""
from __future__ import annotations

import operator
from typing import Any

from . import _arrays
from ._native import COptions

SOLVERS = ("auto", "lanczos", "direct")
PRECISIONS = ("double", "single")

_NO_DEFLATION = -1

# The position of a choice is its value in ritz.h.
_CHOICES = {
    "solver": SOLVERS,
    "reorthogonalization": ("none", "full"),
    "basis": ("auto", "store", "replay"),
    "precision": PRECISIONS,
    "probing": ("auto", "coloring", "random"),
    "distribution": ("rademacher", "gaussian"),
    "preconditioner": ("jacobi", "none"),
}

# The least value of each whole number, and the power of two that it must stay below.
_COUNTS = {
    "steps": (1, 31), "max_steps": (1, 31), "threads": (0, 31), "memory_budget": (1, 63),
    "probes": (1, 31), "max_probes": (1, 31), "deflation": (0, 31), "seed": (-2**63, 63),
}

_TOLERANCES = {"tol": "tolerance", "gradient_tol": "gradient_tolerance"}

SERIES = frozenset({"tol", "steps", "max_steps", "threads", "progress"})
KRYLOV = SERIES | {"atol", "spectrum", "solver", "reorthogonalization", "basis", "precision", "memory_budget"}
DIAGONAL = KRYLOV | {"probing", "probes", "max_probes", "seed", "distribution", "deflation"}
TRACE = DIAGONAL | {"gradient_tol", "directions"}
LOGDET = TRACE | {"preconditioner"}
EIGENVALUE = (KRYLOV - {"spectrum", "solver"}) | {"max_probes", "seed"}
DENSITY = (KRYLOV - {"tol", "atol", "spectrum", "solver"}) | {"probes", "seed", "distribution"}


def to_c(given: dict[str, Any], allowed: frozenset[str]) -> COptions:
    """Checks what C could not: it reads 0 as the default, and a number that is too large would wrap around."""
    options = COptions()
    for name, value in given.items():
        if name not in allowed:
            raise TypeError(f"'{name}' is not an option of this call. It has {', '.join(sorted(allowed))}.")
        if value is None:
            continue
        if name == "preconditioner" and isinstance(value, tuple) and len(value) == 2:
            options.preconditioner_logdet = _arrays.real(value[1], "The preconditioner's log determinant")
        elif name in _CHOICES:
            setattr(options, name, choice(name, value, _CHOICES[name]))
        elif name in _COUNTS:
            count = _count(name, value)
            setattr(options, name, _NO_DEFLATION if name == "deflation" and count == 0 else count)
        elif name in _TOLERANCES:
            if not (value := _arrays.real(value, name)) > 0:
                raise ValueError(f"{name} must be above 0, not {value}.")
            setattr(options, _TOLERANCES[name], value)
        elif name == "progress":
            if not callable(value):
                raise TypeError("progress must be a function of the steps, the probes and the relative error.")
        elif name == "directions":
            if not isinstance(value, (list, tuple)):
                raise TypeError("directions must be a list of matrices.")
        elif name == "atol":
            options.absolute_tolerance = _arrays.real(value, name)
        else:
            options.spectrum_lowest, options.spectrum_highest = (_arrays.real(limit, name) for limit in value)
    return options


def choice(name: str, value: str, choices: tuple[str, ...]) -> int:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return choices.index(value)


def _count(name: str, value: Any) -> int:
    least, bits = _COUNTS[name]
    if not least <= operator.index(value) < 2**bits:
        raise ValueError(f"{name} must be at least {least} and below 2**{bits}, not {value}.")
    return int(value)
