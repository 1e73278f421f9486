"""The calls that both frameworks offer, from the user's arguments to the tensors that come back."""
from __future__ import annotations

import functools
from typing import Any, Callable, Optional

from .. import _options
from .._functions import FunctionLike, as_family, as_function
from .._matvec import Operator
from .._operators import SparseMatrix
from . import rules
from .families import FamilyApply, FamilyForm, FamilyTrace
from .framework import Framework, Inputs, Listing, Tensor
from .matrices import Entries, Matrix, MatrixFree
from .nodes import Info, Node
from .rule import Rule

# The most probes that the library runs together, and the vectors of a bilinear form.
_BATCH, _PAIR = 16, 2

# For up to this many numbers, more threads in Ritz's share of a step only take the cores from the framework's.
_SMALL_BLOCK = 2**17


def logdet(framework: Framework, A: Any, values: Any, options: dict[str, Any]) -> Any:
    call = Call(framework, A, values, options, _options.LOGDET | {"pseudo", "null_vector"})
    return call.run(rules.LogDet(call.inputs, call.matrix, call.options))


def trace(framework: Framework, A: Any, values: Any, f: FunctionLike, options: dict[str, Any]) -> Any:
    call = Call(framework, A, values, options, _options.TRACE)
    if family := as_family(f):
        return call.run(FamilyTrace(call.inputs, call.matrix, family, call.options))
    return call.run(rules.Trace(call.inputs, call.matrix, as_function(f), call.options))


def form(
    framework: Framework, A: Any, values: Any, f: FunctionLike, u: Tensor, v: Optional[Tensor], options: dict[str, Any]
) -> Any:
    call = Call(framework, A, values, options, _options.KRYLOV)
    vectors = [u] if v is None else [u, v]
    if family := as_family(f):
        return call.run(FamilyForm(call.inputs, call.matrix, family, vectors, call.options))
    return call.run(rules.Form(call.inputs, call.matrix, as_function(f), vectors, call.options))


def apply(framework: Framework, A: Any, values: Any, f: FunctionLike, v: Tensor, options: dict[str, Any]) -> Any:
    call = Call(framework, A, values, options, _options.KRYLOV)
    if family := as_family(f):
        return call.run(FamilyApply(call.inputs, call.matrix, family, v, call.options))
    return call.run(rules.Apply(call.inputs, call.matrix, as_function(f), v, call.options))


def takes_arrays(framework: Framework) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Lets one array of the framework stand for a function's first two arguments, the pattern and its values."""
    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def wrapper(*arguments: Any, **options: Any) -> Any:
            if arguments and (listing := framework.listing(arguments[0])) is not None:
                arguments = (listing, listing.values, *arguments[1:])
            return function(*arguments, **options)

        return wrapper

    return decorate


class Call:
    """One call's matrix and options. The options are checked here, where a mistake can still be raised."""

    def __init__(
        self, framework: Framework, A: Any, values: Any, options: dict[str, Any], allowed: frozenset[str]
    ) -> None:
        self.inputs, self.options = Inputs(framework), dict(options)
        self._full_output = self.options.pop("full_output", False)
        shift, general = self.options.pop("shift", 0), self.options.pop("general", False)
        unchecked = {"pseudo", "null_vector", "null_space"}
        unchecked |= {"seed"} if framework.is_tensor(options.get("seed")) else set()
        _options.to_c({name: None if name in unchecked else given for name, given in self.options.items()}, allowed)

        self.matrix: Matrix
        if isinstance(A, Operator):
            if general and not A._general:
                raise ValueError("This Operator is Hermitian. Give general=True where it is made.")
            width = min(options.get("probes") or _BATCH, _BATCH) if "probes" in allowed else _PAIR
            may_factor = "probes" in allowed and not (options.get("probes") or options.get("steps"))
            if A.shape[0] * width <= _SMALL_BLOCK and not may_factor and options.get("threads") is None:
                self.options["threads"] = 1
            self.matrix = MatrixFree(self.inputs, A, values, shift, width, scales="preconditioner" in allowed)
        elif isinstance(A, (SparseMatrix, Listing)):
            self.matrix = Entries(self.inputs, A, values, shift, general)
        else:
            raise TypeError("The matrix must be an array of this framework, a ritz.Operator, or a ritz.SparseMatrix as "
                            "the pattern of its values. Make that once, before the training loop.")

    def run(self, rule: Rule) -> Any:
        value, info, *_ = self.inputs.framework.run(Node(rule), self.inputs.tensors)
        return (value, Info._of(self.inputs.framework, info)) if self._full_output else value
