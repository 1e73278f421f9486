"""The autograd functions against finite differences."""
import importlib.util
import itertools
import unittest
from unittest import mock

import numpy as np
from scipy import sparse

import ritz
from problems import Case, dense, random_matrix, random_vector

HAS_TORCH = importlib.util.find_spec("torch") is not None
if HAS_TORCH:
    import torch
    import ritz.torch

SIZE = 5


def leaf(array):
    return torch.tensor(array, requires_grad=True)


@unittest.skipUnless(HAS_TORCH, "PyTorch is not installed")
class Autograd(Case):
    def check(self, function, *arrays):
        self.assertTrue(torch.autograd.gradcheck(function, [*map(leaf, arrays)], atol=1e-7, rtol=1e-6))

    def test_gradcheck(self):
        for complex_matrix, complex_vectors in itertools.product((False, True), repeat=2):
            A = random_matrix(SIZE, complex_matrix)
            pattern = ritz.SparseMatrix(A)
            u, v = (random_vector(SIZE, complex_vectors, seed) for seed in (1, 2))
            with self.subTest(matrix=complex_matrix, vectors=complex_vectors):
                self.check(lambda a: ritz.torch.logdet(pattern, a), A.data)
                for f in ("log", ritz.Function.expi(0.5)):
                    self.check(lambda a: ritz.torch.trace(pattern, a, f), A.data)
                    self.check(lambda a, u: ritz.torch.form(pattern, a, f, u), A.data, u)
                    self.check(lambda a, u, v: ritz.torch.form(pattern, a, f, u, v), A.data, u, v)
                    self.check(lambda a, v: ritz.torch.apply(pattern, a, f, v), A.data, v)

    def test_gradcheck_on_a_general_matrix(self):
        for is_complex in (False, True):
            A = random_matrix(SIZE, is_complex, general=True)
            pattern = ritz.SparseMatrix(A, general=True)
            u, v = (random_vector(SIZE, is_complex, seed) for seed in (1, 2))
            with self.subTest(is_complex=is_complex):
                self.check(lambda a: ritz.torch.logdet(pattern, a), A.data)
                self.check(lambda a, u: ritz.torch.form(pattern, a, "log", u), A.data, u)
                self.check(lambda a, u, v: ritz.torch.form(pattern, a, "inv", u, v), A.data, u, v)
                self.check(lambda a, v: ritz.torch.apply(pattern, a, "exp", v), A.data, v)

    def test_values_follow_the_callers_order_with_duplicates(self):
        A = random_matrix(SIZE, is_complex=True).tocoo()
        twice = sparse.coo_matrix((np.tile(A.data, 2)[::-1], (np.tile(A.row, 2)[::-1], np.tile(A.col, 2)[::-1])))
        for matrix in (twice, A.tocsc()):
            pattern, v = ritz.SparseMatrix(matrix), random_vector(SIZE)
            solved = ritz.torch.apply(pattern, torch.tensor(matrix.data.copy()), "inv", torch.tensor(v))
            self.assertNear(solved.numpy(), np.linalg.solve(dense(matrix), v))
            self.check(lambda a: ritz.torch.logdet(pattern, a, shift=1), matrix.data.copy())

    def test_single_tensors_give_single_results(self):
        A = random_matrix(SIZE)
        values = leaf(A.data.astype(np.float32))
        logdet = ritz.torch.logdet(ritz.SparseMatrix(A), values)
        logdet.backward()
        self.assertEqual((logdet.dtype, values.grad.dtype), (torch.float32, torch.float32))
        self.assertNear(values.grad.numpy(), np.linalg.inv(dense(A))[A.nonzero()], 1e-6)

    def test_a_vector_may_change_before_the_backward_pass(self):
        A, v = random_matrix(SIZE), torch.ones(SIZE, dtype=torch.float64)
        scale = leaf(1.0).double()
        total = ritz.torch.apply(ritz.SparseMatrix(A), scale * torch.tensor(A.data), "inv", v).sum()
        v.zero_()
        self.assertNear(torch.autograd.grad(total, scale)[0].item(), -total.item())

    def test_no_derivative_is_silently_zero(self):
        A = random_matrix(50)
        pattern, values, one = ritz.SparseMatrix(A), torch.tensor(A.data), torch.ones((), dtype=torch.float64)
        with self.assertRaises(NotImplementedError):
            torch.autograd.functional.hessian(lambda s: ritz.torch.logdet(pattern, s * values), one)
        with self.assertRaises(NotImplementedError):
            torch.autograd.functional.jvp(lambda s: ritz.torch.logdet(pattern, s * values), one, one)
        with self.assertRaisesRegex(TypeError, "gradient"):
            ritz.torch.logdet(pattern, values, shift=leaf(1.0))
        with self.assertRaisesRegex(TypeError, "gradient"):
            ritz.Function.exp(-leaf(1.0))

    def test_a_single_tensor_is_a_matrix(self):
        A = torch.tensor([[2, 1], [1 + 2**-23, 2]], dtype=torch.float32)
        self.assertNear(ritz.logdet(A).value, np.log(3), 1e-7)

    def test_a_training_loop_hands_over_the_pattern_once(self):
        A = random_matrix(SIZE)
        with mock.patch("ritz._native.invoke", wraps=ritz._native.invoke) as invoke:
            pattern, values = ritz.SparseMatrix(A), leaf(A.data)
            for _ in range(3):
                ritz.torch.logdet(pattern, values).backward()
        made = [call.args[0] for call in invoke.call_args_list if call.args[0].startswith("operator")]
        self.assertEqual(made, ["operator_from_csr"] + 3 * ["operator_with_values"])
        with self.assertRaisesRegex(TypeError, "once"):
            ritz.torch.logdet(A, values)
