"""Pauli sums, linear combinations, directions and Hamiltonian learning."""
import pickle

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import aslinearoperator

import ritz
from problems import Case, dense, frechet, pauli_matrix, random_matrix, random_vector

REAL = [(0.3, "X0"), (-0.7, "Z0 Z1"), (0.4, "Y1 Y3"), (0.2, "Z2"), (1.5, "I")]
COMPLEX = [*REAL, (0.6, "X1 Y2")]


def expanded(terms, sites=4):
    return sum(coefficient * pauli_matrix(string, sites) for coefficient, string in terms)


class PauliSums(Case):
    def test_products_are_the_kronecker_products(self):
        for terms, dtype in ((REAL, float), (COMPLEX, complex)):
            H = ritz.PauliSum(terms)
            self.assertEqual((H.shape, H.dtype, H.sites), ((16, 16), dtype, 4))
            for x in (random_vector(16), random_vector(16, True)):
                self.assertNear(H @ x, expanded(terms) @ x)
            self.assertNear(aslinearoperator(H) @ np.eye(16), expanded(terms))
        self.assertNear(ritz.PauliSum(REAL, 5) @ np.arange(32), expanded(REAL, 5) @ np.arange(32))

    def test_gradients_are_by_the_coefficients(self):
        H, u, matrices = ritz.PauliSum(COMPLEX), random_vector(16, True), [pauli_matrix(s, 4) for _, s in COMPLEX]
        changes = [frechet(linalg.expm, expanded(COMPLEX), matrix) for matrix in matrices]
        self.assertNear(ritz.form(H, "exp", u, gradient=True).gradient, [np.vdot(u, change @ u) for change in changes])
        self.assertNear(ritz.trace(H, "exp", gradient=True).gradient, [np.trace(change) for change in changes], 1e-4)

    def test_new_coefficients_and_pickling_leave_the_first_sum_alone(self):
        H, x = ritz.PauliSum(REAL, 5), random_vector(32)
        doubled = pickle.loads(pickle.dumps(H.with_coefficients(2 * H.coefficients + 0j)))
        self.assertNear(doubled @ x, 2 * (H @ x))

    def test_bad_terms_are_refused(self):
        for terms, kind, cause in (
            ([], ValueError, "no terms"), ([("X0", 1)], TypeError, "coefficient and then"),
            ([(1, "XZ")], ValueError, "Term 1"), ([(1j, "X0")], ValueError, "real"),
            ([(np.nan, "X0")], ValueError, "finite"), ([(1, "X0\0Z1")], TypeError, "string"),
        ):
            self.assertRaisesRegex(kind, cause, ritz.PauliSum, terms)
        self.assertRaisesRegex(ValueError, "sites", ritz.PauliSum, REAL, 0)
        self.assertRaisesRegex(ValueError, "shape", ritz.PauliSum(REAL).with_coefficients, [1, 2])
        self.assertRaisesRegex(ValueError, "Hermitian", ritz.logdet, ritz.PauliSum(REAL), general=True)


class LinearCombinations(Case):
    def test_terms_of_every_kind_have_their_gradient(self):
        matrices = [random_matrix(16), random_matrix(16, True, seed=1), expanded(REAL), random_matrix(16, seed=2)]
        mixed = [ritz.SparseMatrix(matrices[0]), matrices[1], ritz.PauliSum(REAL), aslinearoperator(matrices[3])]
        theta = np.array([2, 1, 0.1, -0.3])
        total = sum(c * dense(matrix) for c, matrix in zip(theta, matrices))
        for terms in (matrices, mixed):
            r = ritz.logdet(ritz.LinearCombination(terms, np.ones(4)).with_coefficients(theta), gradient=True, tol=1e-9)
            self.assertNear(r.value, np.linalg.slogdet(total)[1])
            self.assertNear(r.gradient, [np.trace(np.linalg.solve(total, dense(m))) for m in matrices], 1e-6)

    def test_it_can_be_pickled(self):
        A, x = ritz.LinearCombination([random_matrix(16, True), ritz.PauliSum(REAL)], [2, 3]), random_vector(16)
        expected = 2 * dense(random_matrix(16, True)) + 3 * expanded(REAL)
        self.assertNear(pickle.loads(pickle.dumps(A)) @ x, expected @ x)

    def test_bad_terms_are_refused(self):
        self.assertRaisesRegex(ValueError, "at least one", ritz.LinearCombination, [], [])
        self.assertRaisesRegex(ValueError, "one size", ritz.LinearCombination, [np.eye(2), np.eye(3)], [1, 1])
        self.assertRaisesRegex(ValueError, "shape", ritz.LinearCombination, [np.eye(2)], [1, 1])
        self.assertRaises(ritz.NotHermitianError, ritz.LinearCombination, [[[1, 2], [0, 1]]], [1])


class Directions(Case):
    def test_a_determinant_has_its_derivatives(self):
        for general in (False, True):
            A, along = random_matrix(30, general=general), [sparse.identity(30), random_matrix(30, False, general, 4)]
            r = ritz.logdet(A, directions=along, general=general)
            self.assertNear(r.derivatives, [np.trace(np.linalg.solve(dense(A), dense(E))) for E in along], 1e-6)
            self.assertLess(r.derivative_errors.max(), 1e-3)
        self.assertIsNone(ritz.logdet(A, general=True).derivatives)

    def test_a_complex_trace_has_complex_derivatives(self):
        r = ritz.trace(ritz.PauliSum(REAL), "expi", directions=[ritz.PauliSum([(1, "X0")], 4)])
        expected = np.trace(-1j * linalg.expm(-1j * expanded(REAL)) @ pauli_matrix("X0", 4))
        self.assertNear(r.derivatives, [expected], 1e-4)

    def test_bad_directions_are_refused(self):
        self.assertRaisesRegex(TypeError, "list", ritz.logdet, np.eye(3), directions=np.eye(3))
        self.assertRaisesRegex(ValueError, "direction", ritz.logdet, np.eye(3), directions=[np.eye(2)])
        self.assertRaisesRegex(ValueError, "pseudo", ritz.logdet, [[0]], pseudo=True, directions=[[[1]]], probes=2)


class Learning(Case):
    def setUp(self):
        super().setUp()
        self.H = ritz.PauliSum(COMPLEX)
        self.guess = self.H.with_coefficients(self.H.coefficients + 0.03)
        self.data = ritz.hamiltonian.simulate(self.H, 5, time_range=(0, 2), seed=3)

    def test_simulated_states_and_the_loss_are_the_dense_ones(self):
        self.assertLess(self.data.times.max(), 2)
        matrix, value, gradient = expanded(zip(self.guess.coefficients, self.H.operators)), 0, 0
        for x, y, t in zip(*self.data):
            self.assertNear(y, linalg.expm(-1j * t * expanded(COMPLEX)) @ x)
            residual = linalg.expm(-1j * t * matrix) @ x - y
            changes = [frechet(linalg.expm, -1j * t * matrix, -1j * t * pauli_matrix(s, 4)) for s in self.H.operators]
            value += np.vdot(residual, residual).real
            gradient += np.array([2 * np.vdot(residual, change @ x).real for change in changes])
        r = ritz.hamiltonian.loss(self.guess, *self.data)
        self.assertNear(r.value, value)
        self.assertNear(r.gradient, gradient)

    def test_the_coefficients_are_learnt(self):
        seen = []
        fit = ritz.hamiltonian.learn(self.guess, *self.data, on_update=lambda *update: seen.append(update))
        self.assertTrue(fit.converged)
        self.assertNear(fit.hamiltonian.coefficients, self.H.coefficients)
        self.assertEqual([(i, loss) for i, loss, _ in seen], list(enumerate(fit.losses)))
        self.assertNear(seen[0][2], self.guess.coefficients)

    def test_adam_takes_its_steps(self):
        fit = ritz.hamiltonian.learn(self.guess, *self.data, optimizer="adam", iterations=1, learning_rate=0.002)
        self.assertEqual((fit.converged, fit.stop_reason), (False, "iteration_limit"))
        self.assertNear(abs(fit.hamiltonian.coefficients - self.guess.coefficients), np.full(6, 0.002), 1e-4)

    def test_bad_data_and_a_failing_callback_raise(self):
        initial, final, times = self.data
        self.assertRaisesRegex(ValueError, "shape", ritz.hamiltonian.loss, self.H, initial[:, :8], final, times)
        self.assertRaisesRegex(ValueError, "finite", ritz.hamiltonian.loss, self.H, initial, final, times * np.nan)
        self.assertRaisesRegex(TypeError, "PauliSum", ritz.hamiltonian.loss, np.eye(16), *self.data)
        self.assertRaises(ZeroDivisionError, ritz.hamiltonian.learn, self.guess, *self.data, on_update=lambda *_: 1 / 0)
