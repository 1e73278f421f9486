"""What the shared code needs of a framework, and the inputs of one call."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any, Callable, NamedTuple, Optional, Protocol, Sequence

import numpy as np

from .._matvec import Operator
from .._native import Array

if TYPE_CHECKING:
    from .nodes import Node

Tensor = Any

# Tangents or cotangents, by the position of their input. One that is missing is zero.
Changes = dict[int, Any]

# Has the framework run an operator's code on blocks of columns. The first argument says what is asked for:
#   "multiply", "adjoint", "root"   A X, A* X, or the preconditioner's P^(-1/2) X
#   "tangent"                       dA X, for the tangents of the parameters
#   "contract"                      the gradients of Re vdot(L, A R) by the wanted parameters
Products = Callable[..., list[Array]]


class Spec(NamedTuple):
    shape: tuple[int, ...]
    dtype: Any

    @property
    def is_complex(self) -> bool:
        return self.dtype in (np.complex64, np.complex128)

    @property
    def is_double(self) -> bool:
        return self.dtype in (np.float64, np.complex128)

    def cast(self, array: Any) -> Array:
        """For a real input, the real part of a gradient is the whole of it."""
        with np.errstate(over="ignore"):
            return np.array(array if self.is_complex else np.real(array), self.dtype).reshape(self.shape)


def number_type(is_complex: bool, is_double: bool) -> Any:
    return np.dtype(((np.float32, np.float64), (np.complex64, np.complex128))[is_complex][is_double])


class Listing(NamedTuple):
    """A framework's own matrix. A dense one has no indices."""

    shape: tuple[int, ...]
    values: Tensor
    indices: Sequence[Tensor] = ()


class Matvec(Protocol):
    """An `Operator` with its parameters, as an adapter runs it."""

    dtype: Any

    # The tensors that the products depend on.
    leaves: list[Tensor]


class Framework(Protocol):
    def is_tensor(self, value: Any) -> bool: ...

    def tensor(self, value: Any) -> Tensor: ...

    def constant(self, value: Any) -> Tensor:
        """A tensor that no derivative passes through."""

    def spec(self, tensor: Tensor) -> Spec: ...

    def listing(self, matrix: Any) -> Optional[Listing]: ...

    def matvec(self, operator: Operator, params: Any, width: int) -> Matvec:
        """Most blocks will have `width` columns."""

    def whole(self, tensor: Tensor) -> Tensor:
        """The same numbers as integers."""

    def run(self, node: Node, arguments: Sequence[Tensor]) -> list[Tensor]: ...


class Inputs:
    """The tensors of one call, in the order in which they were added."""

    def __init__(self, framework: Framework) -> None:
        self.framework = framework
        self.tensors: list[Tensor] = []
        self.specs: list[Spec] = []
        self.variables: list[int] = []

    def add(self, value: Any) -> int:
        position = self._append(self.framework.tensor(value))
        if getattr(self.specs[position].dtype, "kind", "u") not in "biu":
            self.variables.append(position)
        return position

    def add_constant(self, value: Any) -> int:
        """For what the answer does not depend on, such as a preconditioner."""
        return self._append(self.framework.constant(value))

    def add_real(self, value: Any, name: str) -> int:
        position = self.add(value)
        if self.specs[position].is_complex or np.prod(self.specs[position].shape) != 1:
            raise TypeError(f"{name} must be one real number.")
        return position

    def _append(self, tensor: Tensor) -> int:
        self.tensors.append(tensor)
        self.specs.append(self.framework.spec(tensor))
        return len(self.tensors) - 1
