"""Each call against a dense oracle or a closed form."""
import itertools
import math

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph

import ritz
from problems import Case, dense, evolution, frechet, grid, random_matrix, random_vector

SIZE = 24
FUNCTIONS = [("log", linalg.logm), (ritz.Function.expi(0.5), evolution)]


def on_pattern(matrix, is_complex):
    """A Hermitian direction with entries where the matrix has them."""
    entries = random_vector(matrix.shape, is_complex, seed=7) * (dense(matrix) != 0)
    return entries + entries.conj().T


def fermi(x):
    return 1 / (1 + math.exp(x))


class Traces(Case):
    def test_the_gradient_of_a_log_determinant_is_the_transposed_inverse(self):
        for is_complex in (False, True):
            A = random_matrix(SIZE, is_complex)
            r = ritz.logdet(A, gradient=True)
            self.assertIsInstance(r.value, float)
            self.assertNear(r.value, np.linalg.slogdet(dense(A))[1])
            self.assertNear(r.gradient, np.linalg.inv(dense(A)).T * (dense(A) != 0))
            np.testing.assert_array_equal(r.gradient.indices, A.indices)
            self.assertEqual((r.converged, r.status, r.gradient_errors.nnz), (True, "converged", A.nnz))
            self.assertIsNone(ritz.logdet(A).gradient)

    def test_a_large_log_determinant_lies_within_its_error(self):
        A, eigenvalues = grid(24, 3)
        r = ritz.logdet(A, gradient=True, solver="lanczos")
        self.assertEqual((r.solver, r.converged, r.bounded), ("lanczos", True, False))
        self.assertLess(abs(r.value - np.log(eigenvalues).sum()), 2 * r.error)
        self.assertLess(r.relative_error, 5e-4)
        self.assertLess(r.gradient_relative_error, 2e-2)
        self.assertNear(r.gradient.diagonal().sum(), (1 / eigenvalues).sum(), 1e-2)

    def test_traces_and_diagonals(self):
        for is_complex, (f, oracle) in itertools.product((False, True), FUNCTIONS):
            with self.subTest(is_complex=is_complex, f=f):
                A = random_matrix(SIZE, is_complex)
                E, r = on_pattern(A, is_complex), ritz.trace(A, f, gradient=True, tol=1e-10)
                self.assertNear(r.value, np.trace(oracle(dense(A))))
                self.assertNear(np.sum(dense(r.gradient) * E), np.trace(frechet(oracle, A, E)))
                self.assertNear(ritz.diagonal(A, f, tol=1e-10).value, np.diag(oracle(dense(A))))

    def test_a_pseudo_determinant_counts_spanning_trees(self):
        ring = sparse.csr_matrix(np.roll(np.eye(SIZE), 1, 0) + np.roll(np.eye(SIZE), -1, 0))
        self.assertNear(ritz.logdet(csgraph.laplacian(ring), pseudo=True).value, 2 * math.log(SIZE))
        star = sparse.csr_matrix(np.pad(np.ones((1, 5)), ((0, 5), (1, 0))))
        normalized, roots = csgraph.laplacian(star + star.T, normed=True, return_diag=True)
        self.assertNear(ritz.logdet(normalized, pseudo=True, null_vector=roots).value, math.log(2))
        with self.assertRaisesRegex(ValueError, "shift"):
            ritz.logdet(normalized, pseudo=True, shift=1)


class Forms(Case):
    def test_forms_and_all_their_gradients(self):
        for complex_matrix, complex_vectors, is_bilinear in itertools.product((False, True), repeat=3):
            for f, oracle in FUNCTIONS:
                with self.subTest(matrix=complex_matrix, vectors=complex_vectors, bilinear=is_bilinear, f=f):
                    A = random_matrix(SIZE, complex_matrix)
                    u, v = (random_vector(SIZE, complex_vectors, seed) for seed in (1, 1 + is_bilinear))
                    r = ritz.form(A, f, u, v if is_bilinear else None, vector_gradients=True)
                    F, E = oracle(dense(A)), on_pattern(A, complex_matrix)
                    self.assertNear(r.value, u.conj() @ F @ v)
                    self.assertNear(np.sum(dense(r.gradient) * E), u.conj() @ frechet(oracle, A, E) @ v)
                    self.assertNear(r.sensitivity.along(E), u.conj() @ frechet(oracle, A, E) @ v)
                    self.assertNear(r.by_u, F @ v)
                    self.assertNear(r.by_v, F.conj().T @ u)
                    self.assertNear(ritz.apply(A, f, v).value, F @ v)

    def test_a_sensitivity_has_entries_that_are_not_stored(self):
        A, u = grid(5)[0], random_vector(25)
        x, sensitivity = np.linalg.solve(dense(A), u), ritz.form(A, "inv", u, gradient=True).sensitivity
        self.assertNear(sensitivity[0, -1], -x[0] * x[-1])
        with self.assertRaises(IndexError):
            sensitivity[0, 25]

    def test_a_relative_gradient_survives_an_overflow(self):
        r = ritz.form([[1000, 0], [0, 1]], "exp", [1, 1], gradient=True, relative=True)
        self.assertEqual(r.value, math.inf)
        self.assertNear(r.log_value, 1000.0)
        self.assertNear(r.gradient[0, 0], 1.0)

    def test_each_function_has_its_value(self):
        x, F = 1.7, ritz.Function
        for f, expected in [
            ("inv", 1 / x), ("sqrt", x**0.5), ("invsqrt", x**-0.5), (F.pow(0.3), x**0.3),
            (F.exp(np.float32(-2)), math.exp(-2 * x)), (F.cos(2), math.cos(2 * x)), (F.sin(2), math.sin(2 * x)),
            ("xlogx", x * math.log(x)), (F.fermi(2, 1), fermi(2 * (x - 1))),
            (F.window(1, 2, 0.25), fermi(4 * (x - 2)) - fermi(4 * (x - 1))),
            (F.custom(math.atan, lambda y: 1 / (1 + y * y)), math.atan(x)),
        ]:
            with self.subTest(f=f):
                self.assertNear(ritz.form([[1]], f, [1], shift=0.7).value, expected)


class Options(Case):
    def test_each_option_reaches_the_library(self):
        A, u = grid(30)[0], random_vector(900)
        fixed = {"probes": 8, "probing": "random"}
        usual = ritz.logdet(A, **fixed)
        self.assertEqual(usual.probes, 8)
        self.assertEqual(ritz.logdet(A, **fixed, threads=1, deflation=0, tol=None).value, usual.value)
        for option in [{"seed": 2**40}, {"distribution": "gaussian"}, {"precision": "single"}, {"deflation": 2},
                       {"probing": "coloring"}, {"preconditioner": "none"}, {"steps": 3}]:
            with self.subTest(option):
                self.assertNotEqual(ritz.logdet(A, **{**fixed, **option}).value, usual.value)
        self.assertEqual(ritz.logdet(A, solver="direct").solver, "direct")
        close = ritz.logdet(A, gradient=True, solver="lanczos", gradient_tol=1e-3)
        self.assertLess(close.gradient_relative_error, 1e-3)

        exact = ritz.form(A, "log", u, solver="lanczos")
        self.assertTrue(exact.bounded)
        self.assertLess(ritz.form(A, "log", u, solver="lanczos", atol=1e-2).steps, exact.steps)
        with self.assertRaisesRegex(ValueError, "spectrum"):
            ritz.form(A, "log", u, solver="lanczos", spectrum=(3, math.inf))
        with self.assertRaisesRegex(ValueError, "replayed"):
            ritz.form(A, "log", u, basis="replay", reorthogonalization="full")

    def test_a_bad_option_is_refused(self):
        for option in [{"tol": 0}, {"tol": 2}, {"tol": math.nan}, {"steps": 0}, {"steps": 2**32 + 5}, {"atol": -1},
                       {"solver": "fast"}, {"threads": -1}]:
            with self.subTest(option), self.assertRaises(ValueError):
                ritz.logdet([[1]], **option)
        for option in [{"probes": 4}, {"tolerance": 1e-3}, {"steps": 2.5}]:
            with self.subTest(option), self.assertRaises(TypeError):
                ritz.form([[1]], "log", [1], **option)
