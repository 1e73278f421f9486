"""Callbacks that get many vectors, or many points, at once."""
import itertools
import math
from unittest import mock

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator

import ritz
from problems import Case, dense, grid, random_matrix, random_vector

A, EIGENVALUES = grid(20)
PROBES = {"probes": 16, "steps": 20}


class Blocks(Case):
    def test_matmat_gets_a_batch_of_probes(self):
        matmat = mock.Mock(wraps=A.dot)
        operator = LinearOperator(A.shape, A.dot, matmat=matmat, dtype=float)
        expected = ritz.logdet(LinearOperator(A.shape, A.dot), **PROBES).value
        self.assertNear(ritz.logdet(operator, **PROBES).value, expected, 1e-13)
        self.assertEqual([call.args[0].shape for call in matmat.call_args_list], 20 * [(400, 16)])

    def test_without_matmat_a_matvec_gets_plain_vectors(self):
        def matvec(x):
            self.assertEqual(x.shape, (400,))
            return A @ x

        operator = LinearOperator(A.shape, matvec, matvec, dtype=float)
        for matrix, scale in [(operator, 1), (2 * operator, 2), (operator.T + operator, 2)]:
            r = ritz.logdet(matrix, **PROBES)
            self.assertLess(abs(r.value - np.log(scale * EIGENVALUES).sum()), 2 * r.error)

    def test_blocks_give_gradients_for_every_kind_of_matrix(self):
        for is_complex, general in itertools.product((False, True), repeat=2):
            with self.subTest(is_complex=is_complex, general=general):
                B, E = (dense(random_matrix(24, is_complex, general, seed)) for seed in (0, 1))
                operator = ritz.CallbackOperator.from_blocks(
                    24, B.dot, 1, lambda left, right: np.vdot(left, E @ right).real,
                    multiply_adjoint=B.conj().T.dot, dtype=B.dtype)
                r = ritz.logdet(operator, gradient=True, general=general, tol=1e-10, solver="lanczos")
                self.assertNear(r.value, np.linalg.slogdet(B)[1])
                self.assertNear(r.gradient, [np.trace(np.linalg.solve(B, E)).real])

    def test_a_block_of_the_wrong_shape_is_refused(self):
        with self.assertRaisesRegex(ValueError, "shape"):
            ritz.logdet(ritz.CallbackOperator.from_blocks(400, lambda x: (A @ x)[:, :1]), **PROBES)

    def test_a_diagonal_or_a_preconditioner_takes_out_the_scales(self):
        scales = sparse.diags(np.logspace(0, 4, 400))
        B = scales @ A @ scales
        expected = np.log(EIGENVALUES * scales.diagonal() ** 2).sum()
        root = LinearOperator(A.shape, lambda x: x / scales.diagonal())
        for r in (
            ritz.logdet(ritz.CallbackOperator.from_blocks(400, B.dot, diagonal=B.diagonal()), **PROBES),
            ritz.logdet(LinearOperator(A.shape, B.dot), preconditioner=(root, np.log(1e4) * 400), **PROBES),
        ):
            self.assertLess(abs(r.value - expected), 2 * r.error)
            self.assertLess(r.relative_error, 3e-3)


class Arrays(Case):
    def test_a_custom_function_gets_few_large_arrays(self):
        u = random_vector(400)
        for run in (
            lambda f: ritz.form(A, f, u, gradient=True),
            lambda f: ritz.trace(A, f, gradient=True, solver="direct"),
            lambda f: ritz.trace(A, f, gradient=True, **PROBES),
        ):
            sizes = []

            def counted(function):
                return lambda x: sizes.append(len(x)) or function(x)

            r, expected = run(ritz.Function.custom(counted(np.log), counted(np.reciprocal))), run("log")
            self.assertNear(r.value, expected.value)
            self.assertNear(r.gradient, expected.gradient, 2 * (r.gradient_relative_error + 1e-10))
            self.assertGreater(np.mean(sizes), 100)

    def test_a_function_of_one_number_still_works(self):
        u, poles = random_vector(400), np.array([1.0, 2.0])
        for f, expected in [
            (ritz.Function.custom(math.sin, math.cos), linalg.sinm(dense(A))),
            (ritz.Function.custom(lambda x: x, lambda x: 1), dense(A)),
            (ritz.Function.custom(lambda x: np.sum(1 / (x + poles)), lambda x: -np.sum((x + poles) ** -2)),
             sum(np.linalg.inv(dense(A) + pole * np.eye(400)) for pole in poles)),
        ]:
            self.assertNear(ritz.apply(A, f, u).value, expected @ u)
