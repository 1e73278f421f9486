"""The autograd functions against finite differences, and against PyTorch's dense ones."""
import importlib.util
import itertools
import unittest
import warnings
from unittest import mock

import numpy as np
from scipy import sparse

import derivatives
import ritz
from problems import Case, dense, random_matrix, random_vector

HAS_TORCH = importlib.util.find_spec("torch") is not None
if HAS_TORCH:
    import torch
    import ritz.torch
    from torch.autograd import forward_ad, functional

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
        self.assertNear(functional.hessian(lambda s: ritz.torch.logdet(pattern, s * values), one), -50, 1e-13)
        for solver in ("direct", "lanczos"):
            _, slope = functional.jvp(lambda s: ritz.torch.logdet(pattern, s * values, solver=solver), one, one)
            self.assertNear(slope, 50)
        for call in (lambda: ritz.logdet(A, shift=leaf(1.0)), lambda: ritz.trace(A, ritz.Function.exp(-leaf(1.0)))):
            with self.assertRaisesRegex(TypeError, "gradient"):
                call()

    def test_a_tensor_that_the_product_hides_is_not_left_without_its_gradient(self):
        hidden, given = leaf(np.float64(2)), leaf(np.float64(3))
        operator = ritz.Operator(lambda v, s: hidden * s * v, SIZE)
        with self.assertRaisesRegex(RuntimeError, "not in params"):
            ritz.torch.logdet(operator, given).backward()
        self.assertNear(torch.autograd.grad(ritz.torch.logdet(operator, given), given)[0], SIZE / 3)

    def test_a_product_that_cannot_be_batched_gets_one_vector_at_a_time(self):
        operator = ritz.Operator(lambda v, s: s * v if v.abs().max() > 0 else v, SIZE)
        given = leaf(np.float64(3))
        self.assertNear(torch.autograd.grad(ritz.torch.logdet(operator, given), given)[0], SIZE / 3)

    def test_sparse_tensors(self):
        A = random_matrix(SIZE)
        values = leaf(A.data)
        ritz.torch.logdet(torch.sparse_coo_tensor(np.array(A.nonzero()), values, A.shape)).backward()
        self.assertNear(values.grad, np.linalg.inv(dense(A))[A.nonzero()])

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


def weight_for(y):
    return torch.as_tensor(derivatives.like([y.detach().numpy()], 30)[0], dtype=y.dtype)


@unittest.skipUnless(HAS_TORCH, "PyTorch is not installed")
class Torch(derivatives.Derivatives):
    if HAS_TORCH:
        xp, calls = torch, ritz.torch
        expm, sigmoid = map(staticmethod, (torch.linalg.matrix_exp, torch.sigmoid))

    def array(self, given):
        return torch.from_numpy(np.array(given))

    def value_and_gradient(self, function, x):
        return functional.vjp(function, x)

    def derivatives(self, function, inputs, tangents):
        with forward_ad.dual_level():
            along = forward_ad.unpack_dual(function(*map(forward_ad.make_dual, inputs, tangents))).tangent
        inputs = [x.clone().requires_grad_() for x in inputs]
        y = function(*inputs)
        return [x.detach().resolve_conj().numpy() for x in (y, along, *torch.autograd.grad(y, inputs, weight_for(y)))]

    def second_derivatives(self, function, inputs, tangents, others):
        def both(*x):
            y, along = functional.jvp(function, x, tuple(tangents), create_graph=True)
            pulled = functional.vjp(function, x, weight_for(y), create_graph=True)[1]
            return torch.hstack([part.ravel() for part in (along, *pulled)])

        inputs = [x.clone().requires_grad_() for x in inputs]
        y = both(*inputs)
        return [x.detach().resolve_conj().numpy() for x in (y, *torch.autograd.grad(y, inputs, weight_for(y)))]


@unittest.skipUnless(HAS_TORCH and hasattr(torch, "func"), "PyTorch 2 is not installed")
class Transforms(Case):
    def setUp(self):
        super().setUp()
        self.A, self.v = torch.tensor(dense(random_matrix(SIZE))), torch.tensor(random_vector(SIZE))
        self.p = torch.tensor([0.5, 1.5], dtype=torch.float64)

    def matrix(self, p):
        return p[0] * self.A + p[1] ** 2 * torch.eye(SIZE, dtype=p.dtype)

    def expected(self, p):
        solved = torch.linalg.inv(self.matrix(p)) @ (p[0] * self.v)
        return torch.linalg.eigvalsh(self.matrix(p)).log().sum() + solved.sum() + p[0] * self.v @ solved

    def actual(self, *matrix, p):
        v = p[0] * self.v
        return (ritz.torch.logdet(*matrix, tol=1e-10) + ritz.torch.apply(*matrix, "inv", v).sum()
                + ritz.torch.form(*matrix, "inv", v))

    def stored(self, p):
        return self.actual(self.matrix(p), p=p)

    def matrix_free(self, p):
        return self.actual(ritz.Operator(lambda v, p: p[0] * self.A @ v + p[1] ** 2 * v, SIZE), p, p=p)

    def test_first_derivatives_and_batches(self):
        func, batch = torch.func, torch.stack([self.p, 2 * self.p, 3 * self.p])
        for function, transform in itertools.product((self.stored, self.matrix_free), (
            lambda f: func.grad(f)(self.p),
            lambda f: func.jacfwd(f)(self.p),
            lambda f: func.vmap(f, 1)(batch.T),
            lambda f: func.vmap(func.grad(f))(batch),
            lambda f: func.grad(lambda p: func.vmap(f)(p).sum())(batch),
        )):
            self.assertNear(transform(function), transform(self.expected))

    def test_second_derivatives_in_every_order(self):
        for outer, inner in itertools.product((torch.func.jacfwd, torch.func.jacrev), repeat=2):
            with self.subTest(outer=outer.__name__, inner=inner.__name__):
                self.assertNear(outer(inner(self.stored))(self.p), functional.hessian(self.expected, self.p))
                with self.assertRaises(NotImplementedError):
                    outer(inner(self.matrix_free))(self.p)

    def test_a_closure_over_what_is_transformed_raises(self):
        def function(p):
            return ritz.torch.logdet(ritz.Operator(lambda v, _: p[0] * v, SIZE, dtype=torch.float64), None)

        for transform in (torch.func.grad, torch.func.jacfwd, lambda f: lambda p: torch.func.vmap(f)(p[:, None])):
            with self.assertRaisesRegex(RuntimeError, "not in params|escaped"):
                transform(function)(self.p)

    def test_a_closure_may_hold_a_constant_that_was_made_under_the_transform(self):
        def function(p):
            B = 2 * self.A
            return ritz.torch.logdet(ritz.Operator(lambda v, p: p[0] * B @ v, SIZE), p, solver="lanczos")

        for transform in (torch.func.grad, torch.func.jacfwd):
            self.assertNear(transform(function)(self.p), [2 * SIZE, 0])

    def test_compile(self):
        for function in (self.stored, self.matrix_free):
            p = self.p.clone().requires_grad_()
            torch.compile(lambda p: 2 * function(p.abs()), backend="aot_eager")(p).backward()
            self.assertNear(p.grad, 2 * torch.func.grad(self.expected)(self.p))

    def test_a_csr_tensor(self):
        A = random_matrix(SIZE)
        values = leaf(A.data)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sparse CSR")
            ritz.torch.logdet(torch.sparse_csr_tensor(A.indptr, A.indices, values, A.shape)).backward()
        self.assertNear(values.grad, np.linalg.inv(dense(A))[A.nonzero()])
