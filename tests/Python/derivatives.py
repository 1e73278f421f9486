"""Tests that PyTorch and JAX share. The oracle is the framework's own autodiff of dense linear algebra.

A subclass gives `xp` (the framework's NumPy), `calls` (ritz.torch or ritz.jax), `array`, `expm`, `sigmoid`,
`value_and_gradient`, `derivatives` and `second_derivatives`.
"""
import itertools
from unittest import mock

import numpy as np
from scipy import sparse

import ritz
from problems import Case, dense, grid, random_matrix, random_vector

SIZE = 7
TIGHT = {"tol": 1e-11}


def like(arrays, seed):
    return [random_vector(np.shape(x), np.iscomplexobj(x), seed + k) for k, x in enumerate(arrays)]


def vdot(u, v):
    """Debian's PyTorch gets a complex dot product wrong."""
    return (u.conj() * v).sum()


class Derivatives(Case):
    def agree(self, actual, expected, *inputs, order=1, tolerance=1e-8):
        """Both functions return a list of results. It compares those, a jvp and a vjp, or their derivatives."""
        def flat(function):
            return lambda *x: self.xp.hstack([result.reshape(-1) for result in function(*x)])

        derivatives = self.derivatives if order == 1 else self.second_derivatives
        arrays = [[*map(self.array, group)] for group in (inputs, like(inputs, 10), like(inputs, 20))]
        found, right = (derivatives(flat(function), *arrays[:order + 1]) for function in (actual, expected))
        self.assertEqual(len(found), len(right))
        for one, other in zip(found, right):
            self.assertEqual(one.dtype, other.dtype)
            self.assertNear(one, other, tolerance)

    def of(self, A, f):
        eigenvalues, vectors = self.xp.linalg.eigh(A)
        return (vectors * f(eigenvalues)) @ vectors.conj().T

    def hermitian(self, A):
        return (A + A.conj().T) / 2

    def scatter(self, pattern):
        """The dense matrix as a function of the values."""
        places = np.eye(pattern.shape[0] ** 2)[pattern.rows * pattern.shape[0] + pattern.columns]
        return lambda values: (values[:, None] * self.array(places)).sum(0).reshape(pattern.shape)

    def identity(self, size=SIZE):
        return self.array(np.eye(size))

    def all_calls(self, matrix, shift, t, u, v):
        calls, f = self.calls, ritz.Function.exp(t)
        return [calls.logdet(*matrix, shift=shift, **TIGHT), calls.trace(*matrix, f, shift=shift, **TIGHT),
                calls.form(*matrix, "log", u, shift=shift), calls.form(*matrix, f, u, v, shift=shift),
                calls.apply(*matrix, f, v, shift=shift)]

    def all_dense(self, A, shift, t, u, v):
        A = A + shift * self.identity()
        log, exp = self.of(A, self.xp.log), self.of(A, lambda x: self.xp.exp(t * x))
        log, exp = log + 0 * u[0], exp + 0 * u[0]
        return [self.xp.linalg.slogdet(A)[1], exp.diagonal().sum().real, vdot(u, log @ u).real,
                vdot(u, exp @ v), exp @ v]

    def test_a_family(self):
        z, pattern = np.array([1.5 + 0.5j, 2.5 - 0.3j]), ritz.SparseMatrix(random_matrix(SIZE, seed=3))
        family = ritz.Function.resolvent(z)

        def actual(values, u, v):
            return [self.calls.form(pattern, values, family, u), self.calls.form(pattern, values, family, u, v),
                    self.calls.apply(pattern, values, family, v), self.calls.trace(pattern, values, family)]

        def expected(values, u, v):
            A = self.hermitian(self.scatter(pattern)(values))
            G = self.xp.stack([self.xp.linalg.inv(complex(point) * self.identity() - A) for point in z])
            return [(u * (G * u).sum(-1)).sum(-1), (u * (G * v).sum(-1)).sum(-1), (G * v).sum(-1),
                    (G * self.identity()).sum(-1).sum(-1)]

        self.agree(actual, expected, random_matrix(SIZE, seed=3).data, random_vector(SIZE), random_vector(SIZE, seed=1))

    def test_a_pattern_with_values(self):
        for complex_matrix, complex_vectors in [(False, False), (False, True), (True, True)]:
            with self.subTest(matrix=complex_matrix, vectors=complex_vectors):
                # It lacks part of the diagonal, which the shift's derivative needs.
                A = sparse.csc_matrix(dense(random_matrix(SIZE, complex_matrix, seed=3)) - 2 * np.eye(SIZE))
                pattern = ritz.SparseMatrix(A)
                self.agree(
                    lambda a, *rest: self.all_calls((pattern, a), *rest),
                    lambda a, *rest: self.all_dense(self.hermitian(self.scatter(pattern)(a)), *rest),
                    A.data, 2.0, -0.7, *(random_vector(SIZE, complex_vectors, seed) for seed in (1, 2)))

    def test_an_operator(self):
        def matvec(v, params):
            return params["B"] @ (params["B"].conj().T @ v) + params["more"][0] ** 2 * v

        operator = ritz.Operator(matvec, SIZE)
        for is_complex in (False, True):
            with self.subTest(is_complex=is_complex):
                self.agree(
                    lambda B, d, *rest: self.all_calls((operator, {"B": B, "more": (d, None)}), *rest),
                    lambda B, d, *rest: self.all_dense(B @ B.conj().T + self.xp.diag(d**2), *rest),
                    random_vector((SIZE, 3), is_complex) / 2, random_vector(SIZE), 0.5, -0.7,
                    *(random_vector(SIZE, is_complex, seed) for seed in (1, 2)))

    def test_general_matrices(self):
        def actual(matrix, shift, t, u, v):
            return [self.calls.logdet(*matrix, shift=shift, general=True, **TIGHT),
                    self.calls.form(*matrix, "inv", u, v, shift=shift, general=True),
                    self.calls.apply(*matrix, ritz.Function.exp(t), v, shift=shift, general=True)]

        def expected(A, shift, t, u, v):
            A = A + shift * self.identity()
            return [self.xp.linalg.slogdet(A)[1], vdot(u, self.xp.linalg.solve(A, v)), self.expm(t * A) @ v]

        operator = ritz.Operator(None, SIZE, matmat=lambda X, A: A @ X, general=True)
        for is_complex, is_stored in itertools.product((False, True), repeat=2):
            with self.subTest(is_complex=is_complex, is_stored=is_stored):
                self.agree(
                    lambda A, *rest: actual((A,) if is_stored else (operator, A), *rest), expected,
                    dense(random_matrix(SIZE, is_complex, general=True)), 0.3, -0.7,
                    *(random_vector(SIZE, is_complex, seed) for seed in (1, 2)))

    def test_the_parameters_of_every_function(self):
        xp, sigmoid, Function = self.xp, self.sigmoid, ritz.Function
        A, v = self.array(dense(random_matrix(SIZE))), self.array(random_vector(SIZE))

        def both(a, b, c):
            return [
                (Function.pow(a), lambda x: x**a), (Function.cos(a), lambda x: xp.cos(a * x)),
                (Function.sin(a), lambda x: xp.sin(a * x)), (Function.expi(a), lambda x: xp.exp(-1j * a * x)),
                (Function.exp(a + 1j * b), lambda x: xp.exp((a + 1j * b) * x)),
                (Function.resolvent(a + 1j * b), lambda x: 1 / (a + 1j * b - x)),
                (Function.grand_potential(a, b), lambda x: xp.log(sigmoid(a * (x - b))) / a),
                (Function.fermi(a, b), lambda x: sigmoid(a * (b - x))),
                (Function.window(a, b, c), lambda x: sigmoid((b - x) / c) - sigmoid((a - x) / c))]

        def actual(*parameters):
            functions = [f for f, _ in both(*parameters)]
            return [*(self.calls.trace(A, f) for f in functions),
                    *(self.calls.apply(A, f, v, general=True) for f in functions[:4]),
                    *(self.calls.apply(A, f, v) for f in functions)]

        def expected(*parameters):
            eigenvalues, vectors = xp.linalg.eigh(A)
            values = [f(eigenvalues) for _, f in both(*parameters)]
            applied = [(vectors * (y * (v @ vectors))).sum(1) for y in values]
            return [*(y.sum() for y in values), *applied[:4], *applied]

        self.agree(actual, expected, 1.3, 2.1, 0.4)

    def test_second_derivatives(self):
        def actual(a, shift, u, v):
            return [self.calls.logdet(pattern, a, shift=shift) ** 2, self.calls.form(pattern, a, "inv", u, shift=shift),
                    self.calls.form(pattern, a, "inv", u, v), self.calls.apply(pattern, a, "inv", v, shift=shift)]

        def expected(a, shift, u, v):
            A = self.hermitian(self.scatter(pattern)(a))
            B, solve = A + shift * self.identity(), self.xp.linalg.solve
            return [self.xp.linalg.slogdet(B)[1] ** 2, vdot(u, solve(B, u)).real, vdot(u, solve(A, v)), solve(B, v)]

        for is_complex in (False, True):
            with self.subTest(is_complex=is_complex):
                A = random_matrix(SIZE, is_complex)
                pattern = ritz.SparseMatrix(A)
                self.agree(actual, expected, A.data, 0.3, *(random_vector(SIZE, is_complex, seed) for seed in (1, 2)),
                           order=2, tolerance=1e-11)

    def test_a_factor_has_first_and_second_derivatives(self):
        def actual(a, shift, B):
            factor = self.calls.cholesky(pattern, a, shift=shift)
            return [factor.logdet(), factor.solve(B), factor.solve(B[:, 0])]

        def expected(a, shift, B):
            A = self.hermitian(self.scatter(pattern)(a)) + shift * self.identity()
            return [self.xp.linalg.slogdet(A)[1], self.xp.linalg.solve(A, B), self.xp.linalg.solve(A, B[:, 0])]

        for is_complex, order in [(False, 1), (True, 2)]:
            with self.subTest(is_complex=is_complex, order=order):
                A = random_matrix(SIZE, is_complex)
                pattern = ritz.SparseMatrix(A)
                self.agree(actual, expected, A.data, 0.3, random_vector((SIZE, 2), is_complex), order=order)

    def test_a_likelihood_and_its_gradient_take_one_factorisation(self):
        # The second-order random walk has the pseudo-determinant n²(n² − 1)/12.
        differences, null = np.diff(np.eye(SIZE), 2, axis=0), np.vander(np.arange(SIZE), 2)
        Q, y, scale = differences.T @ differences, random_vector(SIZE), [self.array(2.0)]

        def likelihood(s):
            factor = self.calls.cholesky(s * self.array(Q), null_space=null)
            return factor.logdet() + self.array(y) @ factor.solve(self.array(y))

        with mock.patch("ritz._autodiff.inverse.cholesky", wraps=ritz.cholesky) as cholesky:
            value, slope = self.value_and_gradient(likelihood, *scale)
        form = y @ np.linalg.pinv(Q) @ y
        self.assertNear(value, np.log(2.0**5 * 49 * 48 / 12) + form / 2)
        self.assertNear(slope, 5 / 2 - form / 4)
        self.assertEqual(cholesky.call_count, 1)

    def test_other_second_derivatives_raise(self):
        A, v = self.array(dense(random_matrix(SIZE))), self.array(random_vector(SIZE))
        operator, one = ritz.Operator(lambda v, s: s * v, SIZE), [self.array(1.0)]
        for function in (
            lambda s: self.calls.logdet(s * A, solver="lanczos"),
            lambda s: self.calls.logdet(s * A, general=True),
            lambda s: self.calls.logdet(operator, s),
            lambda s: self.calls.trace(A, ritz.Function.exp(s)),
            lambda s: self.calls.form(A, "log", s * v),
            lambda s: self.calls.apply(s * A, "sqrt", v),
        ):
            with self.assertRaisesRegex(NotImplementedError, "second"):
                self.second_derivatives(function, one, one, one)

    def ring(self, **hints):
        """A ring of 600 nodes with a mass, between two diagonal scalings."""
        def matvec(v, params):
            scales, mass = params
            return scales * ((2 + mass) * scales * v - self.xp.roll(scales * v, 1) - self.xp.roll(scales * v, -1))

        return ritz.Operator(matvec, 600, **hints), 2.5 - 2 * np.cos(2 * np.pi * np.arange(600) / 600)

    def test_probes_in_either_precision_report_an_error_that_holds(self):
        operator, eigenvalues = self.ring(spectrum=lambda params: (params[1], params[1] + 4))
        for dtype in (np.float32, np.float64):
            def run(mass):
                ones = self.array(np.ones(600, dtype))
                value, info = self.calls.logdet(operator, (ones, mass), probes=24, seed=5, full_output=True)
                return self.xp.hstack([value, info.error, info.gradient_relative_error, info.probes])

            mass = [self.array(np.array(0.5, dtype))]
            (value, error, gradient_error, probes), (slope, *_), _ = self.derivatives(run, mass, mass)
            self.assertEqual((value.dtype, probes), (dtype, 24))
            self.assertLess(abs(value - np.log(eigenvalues).sum()), 1.5 * error)
            self.assertLess(abs(slope / np.sum(0.5 / eigenvalues) - 1), 1.5 * gradient_error)
            self.assertLess(gradient_error, 0.03)

    def test_a_diagonal_or_a_preconditioner_takes_out_the_scales(self):
        scales = np.logspace(0, 4, 600)
        for hint in (
            {"diagonal": lambda params: (2 + params[1]) * params[0] ** 2},
            {"preconditioner": (lambda v, params: v / params[0], lambda params: 2 * self.xp.log(params[0]).sum())},
        ):
            operator, eigenvalues = self.ring(**hint)
            start = [self.array(scales)]
            value, slope, _ = self.derivatives(
                lambda s: self.calls.logdet(operator, (s, 0.5), probes=16, steps=20), start, start)
            self.assertNear(value, np.log(eigenvalues * scales**2).sum(), 4e-3)
            self.assertNear(slope, 1200, 1e-3)

    def test_the_status_can_be_read(self):
        A, u = self.array(dense(grid(8)[0])), self.array(random_vector(64))
        _, info = self.calls.form(A, "log", u, steps=3, full_output=True)
        self.assertEqual((bool(info.converged), int(info.status), int(info.steps)), (False, 3, 3))
        _, info = self.calls.apply(A, "inv", u, full_output=True)
        self.assertTrue(info.converged and info.bounded and info.relative_error < 1e-10)

    def test_bad_input_is_refused(self):
        A, v, calls = self.array(dense(random_matrix(SIZE))), self.array(random_vector(SIZE)), self.calls
        for error, message, call in [
            (ritz.NotHermitianError, "general=True", lambda: calls.logdet(self.xp.triu(A))),
            (ritz.DomainError, "log", lambda: calls.logdet(-A)),
            (ValueError, "square", lambda: calls.logdet(A[:3])),
            (ValueError, "shape", lambda: calls.apply(A, "inv", v[:3])),
            (ValueError, "shape", lambda: calls.logdet(ritz.Operator(lambda v, _: v[:3], SIZE), v)),
            (ValueError, "general=True", lambda: calls.logdet(ritz.Operator(lambda v, _: v, SIZE), v, general=True)),
            (TypeError, "real", lambda: calls.logdet(A, shift=self.array(2j))),
            (TypeError, "real", lambda: calls.trace(A, ritz.Function.cos(self.array(2j)))),
            (TypeError, "stored", lambda: calls.cholesky(ritz.Operator(lambda v, _: v, SIZE), v)),
            (ValueError, "shape", lambda: calls.cholesky(A).solve(v[:3])),
            (TypeError, "option", lambda: calls.logdet(A, tolerance=1)),
            (TypeError, "CallbackOperator", lambda: ritz.logdet(ritz.Operator(lambda v, _: v, SIZE))),
        ]:
            with self.subTest(message=message), self.assertRaisesRegex(error, message):
                call()
