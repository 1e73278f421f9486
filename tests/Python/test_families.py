"""Many functions from one run, against dense eigenvectors."""
import pickle

import numpy as np
from scipy import linalg

import ritz
from problems import Case, dense, frechet, grid, python_blocks, random_matrix, random_vector
from ritz import Function


class Families(Case):
    def test_an_array_of_parameters_gives_leading_axes(self):
        A, u = random_matrix(40, is_complex=True), random_vector(40, is_complex=True)
        x, Q = np.linalg.eigh(dense(A))
        p = np.linspace(1, 3, 6).reshape(2, 3)
        q, beta = p[..., None], np.array([[2], [5]])
        for family, values in [
            (Function.resolvent(p + 0.1j), 1 / (q + 0.1j - x)),
            (Function.exp(-p), np.exp(-q * x)),
            (Function.exp(-p + 3j), np.exp((3j - q) * x)),
            (Function.pow(p), x**q),
            (Function.grand_potential(beta, p), -np.logaddexp(0, beta[..., None] * (q - x)) / beta[..., None]),
        ]:
            with self.subTest(family):
                form, vectors = ritz.form(A, family, u), ritz.apply(A, family, u)
                self.assertNear(form.value, values @ abs(u.conj() @ Q)**2)
                self.assertNear(vectors.value, (values * (Q.conj().T @ u)) @ Q.T)
                for result in (form, vectors):
                    self.assertEqual((result.error.shape, result.status.shape), ((2, 3), (2, 3)))
                    self.assertTrue(result.converged.all() and result.bounded.all())

    def test_a_list_is_a_family_with_a_gradient_for_each(self):
        A, u, v, E = random_matrix(30), random_vector(30), random_vector(30, seed=1), random_matrix(30, seed=2)
        family, exact = ["inv", Function.custom(np.exp, np.exp)], [linalg.inv, linalg.expm]
        form = ritz.form(A, family, u, v, vector_gradients=True)
        self.assertNear(form.by_u, [f(dense(A)) @ v for f in exact])
        self.assertNear([s.along(E) for s in form.sensitivity], [u @ frechet(f, A, E) @ v for f in exact])
        self.assertNear([G.multiply(A).sum() for G in form.gradient], [u @ frechet(f, A, A) @ v for f in exact])

    def test_a_weighted_sum_has_one_gradient(self):
        A, u, z, w = random_matrix(30), random_vector(30), np.linspace(1, 3, 20) + 0.2j, random_vector(20, True)
        solutions = np.array([np.linalg.solve(point * np.eye(30) - dense(A), u) for point in z])
        G = (solutions.T * w) @ solutions * (dense(A) != 0)
        for real in (False, True):
            form = ritz.form(A, Function.sum(Function.resolvent(z), w, real=real), u, gradient=True)
            part = np.real if real else np.asarray
            self.assertNear(form.value, part(w @ solutions @ u))
            self.assertNear(form.gradient, part(G))

    def test_the_gradient_of_the_grand_potential_is_the_density_matrix(self):
        A = random_matrix(30)
        x, Q = np.linalg.eigh(dense(A))
        result = ritz.trace(A, Function.grand_potential(20, 2), gradient=True)
        self.assertNear(result.gradient, (Q / (1 + np.exp(20 * (x - 2)))) @ Q.T * (dense(A) != 0))

    def test_a_general_matrix_takes_a_run_for_each(self):
        A, v = random_matrix(20, general=True), random_vector(20)
        states = ritz.apply(A, Function.exp([1, 2]), v, general=True)
        self.assertNear(states.value, [linalg.expm(t * dense(A)) @ v for t in (1, 2)])

    def test_one_warning_counts_the_members_that_fell_short(self):
        A = grid(20)[0]
        with self.assertWarnsRegex(ritz.ConvergenceWarning, "1 of 2"):
            result = ritz.form(A, Function.resolvent([4 + 0.01j, -9]), random_vector(400), max_steps=20)
        self.assertEqual(result.status.tolist(), ["step_limit", "converged"])

    def test_the_manual_fits_a_spectrum(self):
        names = {}
        exec("".join(python_blocks("docs/spectra.md")), names)
        H, family, step = names["H"], Function.resolvent(names["omega"] + 0.2j), 1e-5 * random_vector(15)

        def loss(change):
            green = ritz.form(H.with_coefficients(H.coefficients + change), family, names["u"]).value
            return np.sum((-green.imag / np.pi - names["measured"])**2)

        self.assertNear(names["gradient"] @ step, (loss(step) - loss(-step)) / 2, 1e-5)

    def test_a_family_pickles(self):
        family = Function.exp([1, 2])
        self.assertEqual(list(pickle.loads(pickle.dumps(family))), [Function.exp(1), Function.exp(2)])

    def test_bad_families_are_refused(self):
        A, u = np.eye(2), [1, 0]
        self.assertRaises(ValueError, Function.exp, [])
        self.assertRaises(TypeError, Function.cos, [1, 2j])
        self.assertRaises(TypeError, ritz.form, A, ["log", Function.exp([1, 2])], u)
        self.assertRaises(ValueError, ritz.form, A, ["log,inv"], u)
        self.assertRaises(ValueError, ritz.form, A, Function.exp([1, np.nan]), u)
        self.assertRaises(ValueError, Function.sum, ["log", "inv"], [1])
        self.assertRaises(TypeError, ritz.jacobian_vector_product, A, ["log", "inv"], u, A)
