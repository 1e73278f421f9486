"""Turns what the caller gives into the arrays that C expects, without ever writing to it."""
from __future__ import annotations

import ctypes
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._native import Array

MOST_INDICES = 2**31 - 1

# How far from Hermitian a matrix may be that was assembled in single precision.
SINGLE_ROUNDING = 1e-6

# One type for memory of any length, since making a type costs more than a small callback does.
_Memory = ctypes.c_byte * 2**40


def number_type(is_complex: bool) -> type[Any]:
    return np.complex128 if is_complex else np.float64


def is_complex(array: Any) -> bool:
    return bool(array.dtype.kind == "c")


def is_single(array: Any) -> bool:
    return array.dtype in (np.float16, np.float32, np.complex64)


def is_tensor(value: Any) -> bool:
    """Whether it belongs to PyTorch or JAX."""
    return hasattr(value, "requires_grad") or hasattr(value, "aval")


def is_differentiated(value: Any) -> bool:
    """Whether this is a tensor whose derivative PyTorch is following. A JAX tracer refuses to become a number."""
    torch = sys.modules.get("torch")
    if torch is None or not isinstance(value, torch.Tensor):
        return False
    is_dual = torch.autograd.forward_ad.unpack_dual(value).tangent is not None
    return is_dual or bool(value.requires_grad and torch.is_grad_enabled())


def real(given: Any, name: str) -> float:
    """One real number. `float` alone would drop the imaginary part of a NumPy scalar, and a tensor's derivative."""
    if isinstance(given, (float, int)):
        return float(given)
    if is_differentiated(given):
        raise TypeError(f"{name} requires a gradient. Detach it, or make the call through ritz.torch.")
    number = complex(given.item() if hasattr(given, "item") else given)
    if number.imag != 0:
        raise TypeError(f"{name} must be real, not {number}.")
    return number.real


def numbers(given: ArrayLike, name: str, as_complex: bool = False) -> Array:
    """A contiguous array of real or complex doubles, which may be the caller's own."""
    if np.ma.is_masked(given):  # type: ignore[no-untyped-call]
        raise ValueError(f"{name} has masked entries.")
    array = np.asarray(given)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold numbers, not {array.dtype}.")
    return np.require(array, number_type(as_complex or is_complex(array)), ["C", "A"])


def vector(given: ArrayLike, name: str, size: int, as_complex: bool = False) -> Array:
    array = numbers(given, name, as_complex)
    require_vector(array.shape, name, size)
    return array


def require_vector(shape: tuple[int, ...], name: str, size: int) -> None:
    if shape not in ((size,), (size, 1)):
        raise ValueError(f"{name} must have shape ({size},) or ({size}, 1), not {shape}.")


def block(given: ArrayLike, name: str, size: int, as_complex: bool = False) -> Array:
    """A vector, or any number of columns."""
    array = numbers(given, name, as_complex)
    if array.ndim not in (1, 2) or len(array) != size:
        raise ValueError(f"{name} must have shape ({size},) or ({size}, k), not {array.shape}.")
    require_indices(array.size)
    return array


def at(address: int, count: int, is_complex: bool = False) -> Array:
    """The library's own memory, which lasts only as long as the callback that was given it."""
    memory: Any = _Memory.from_address(address)
    return np.frombuffer(memory, number_type(is_complex), count)


def side_of(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
        raise ValueError(f"The matrix must be square and not empty, but its shape is {shape}.")
    require_indices(shape[0])
    return int(shape[0])


def require_indices(count: int) -> None:
    if count > MOST_INDICES:
        raise ValueError("A matrix can have fewer than 2³¹ rows and stored entries. For more, use a LinearOperator.")
