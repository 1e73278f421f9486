"""The log determinant of a scipy.sparse matrix as a differentiable PyTorch function, through ctypes.

Usage: LD_LIBRARY_PATH=PREFIX/lib python3 torch_logdet.py
"""
import ctypes
from ctypes import POINTER, byref, c_double, c_int32, c_void_p
from typing import Any

import numpy as np
import torch
from scipy import sparse  # type: ignore[import]
from torch.autograd.gradcheck import gradcheck


class Result(ctypes.Structure):
    _fields_ = [("value", c_double), ("imaginary_value", c_double), ("log_value", c_double), ("error", c_double),
                ("relative_error", c_double), ("steps", c_int32), ("probes", c_int32)]


INTEGERS = np.ctypeslib.ndpointer(np.int32, flags="C")
DOUBLES = np.ctypeslib.ndpointer(np.float64, flags="C")
RITZ_REAL = 0

ritz = ctypes.CDLL("libritz.so.1")
ritz.ritz_last_error.restype = ctypes.c_char_p
ritz.ritz_operator_from_csr.argtypes = [c_int32, INTEGERS, INTEGERS, ctypes.c_int, DOUBLES, POINTER(c_void_p)]
ritz.ritz_logdet.argtypes = [c_void_p, c_void_p, POINTER(Result), DOUBLES, c_void_p]
ritz.ritz_operator_free.argtypes = [c_void_p]


def check(status: int) -> None:
    if status != 0:
        raise RuntimeError(ritz.ritz_last_error().decode())


class LogDet(torch.autograd.Function):
    """log det A, where A is symmetric and holds `values` at the stored entries of `pattern`."""

    @staticmethod
    def forward(ctx: Any, values: torch.Tensor, pattern: sparse.csr_matrix) -> torch.Tensor:  # type: ignore[override]
        if values.shape != (pattern.nnz,):
            raise ValueError("There must be one value for each stored entry.")
        entries = np.ascontiguousarray(values.detach().cpu().numpy(), np.float64)
        starts, columns = pattern.indptr.astype(np.int32), pattern.indices.astype(np.int32)
        a, result, gradient = c_void_p(), Result(), np.empty_like(entries)
        check(ritz.ritz_operator_from_csr(pattern.shape[0], starts, columns, RITZ_REAL, entries, byref(a)))
        try:
            check(ritz.ritz_logdet(a, None, byref(result), gradient, None))
        finally:
            ritz.ritz_operator_free(a)
        ctx.save_for_backward(torch.from_numpy(gradient).to(values))
        return values.new_tensor(result.value)

    @staticmethod
    @torch.autograd.function.once_differentiable  # type: ignore[misc]
    def backward(ctx: Any, upstream: torch.Tensor) -> tuple[torch.Tensor, None]:
        return upstream * ctx.saved_tensors[0], None


def laplacian(side: int) -> sparse.csr_matrix:
    line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (side, side))
    return sparse.kronsum(line, line, format="csr")


def field_logdet(theta: torch.Tensor, grid: sparse.csr_matrix) -> torch.Tensor:
    """log det(θ₀·L + θ₁·I), which normalises a Gaussian random field."""
    on_diagonal = torch.from_numpy(grid.tocoo().row == grid.indices)
    logdet: torch.Tensor = LogDet.apply(theta[0] * torch.from_numpy(grid.data) + theta[1] * on_diagonal, grid)
    return logdet


def main() -> None:
    theta = torch.tensor([1.5, 0.5], dtype=torch.float64, requires_grad=True)

    # A small matrix is summed exactly, so finite differences must agree closely.
    assert gradcheck(lambda t: field_logdet(t, laplacian(6)), theta, rtol=1e-7, atol=0)

    # A large one is estimated. Its eigenvalues are known, and give the true gradient.
    side = 100
    estimate = field_logdet(theta, laplacian(side))
    waves = 2 - 2 * torch.cos(torch.arange(1, side + 1, dtype=torch.float64) * np.pi / (side + 1))
    exact = torch.log(theta[0] * (waves[:, None] + waves) + theta[1]).sum()
    (gradient,), (exact_gradient,) = torch.autograd.grad(estimate, theta), torch.autograd.grad(exact, theta)
    print(f"log det {estimate:.1f}, exact {exact:.1f}")
    print(f"gradient {gradient.numpy().round(1)}, exact {exact_gradient.numpy().round(1)}")
    assert torch.allclose(estimate, exact, rtol=1e-3) and torch.allclose(gradient, exact_gradient, rtol=1e-2)


if __name__ == "__main__":
    main()
