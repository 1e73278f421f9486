"""The lowest and the highest eigenvalue."""
import warnings

import numpy as np
from scipy.sparse.linalg import aslinearoperator

import ritz
from problems import Case, dense, grid, pauli_matrix, python_blocks, random_matrix


def chain(sites, field):
    return [(-1, f"Z{i} Z{i + 1}") for i in range(sites - 1)] + [(-field, f"X{i}") for i in range(sites)]


class Eigenvalues(Case):
    def test_both_ends_are_the_dense_ones(self):
        for is_complex in (False, True):
            A = random_matrix(60, is_complex)
            values, vectors = np.linalg.eigh(dense(A))
            for end, at in (("lowest", 0), ("highest", -1)):
                r, x = ritz.eigenvalue(A, end, gradient=True, shift=1), vectors[:, at]
                self.assertEqual((r.converged, r.multiplicity, r.vectors.shape), (True, 1, (60, 1)))
                self.assertNear(r.value, values[at] + 1, 1e-14)
                self.assertNear(r.vector, x * np.vdot(x, r.vector), r.vector_error + 1e-13)
                self.assertLessEqual(np.linalg.norm(A @ r.vector - (r.value - 1) * r.vector), r.residual)
                self.assertNear(r.gradient, np.outer(x.conj(), x) * (dense(A) != 0))

    def test_an_ising_chain_has_its_free_fermion_energy_and_gradient(self):
        H = ritz.PauliSum(chain(12, 0.9))
        left, energies, right = np.linalg.svd(0.9 * np.eye(12) + np.eye(12, k=1))
        r = ritz.eigenvalue(H, "lowest", gradient=True)
        self.assertNear(r.value, -energies.sum(), 1e-14)
        self.assertNear(r.gradient, np.concatenate([np.diag(left @ right, 1), np.diag(left @ right)]))
        self.assertTrue(0.49 <= r.gap_bound / (2 * energies[-1]) <= 1)

    def test_a_kramers_pair_is_degenerate(self):
        terms = [(0.7, "X0 Y1"), (0.4, "Z1 Z2"), (-0.3, "Y0 Z2"), (0.9, "X3 X4"), (0.2, "Y2 X3"), (0.5, "Z0 Z4")]
        values, vectors = np.linalg.eigh(sum(c * pauli_matrix(string, 5) for c, string in terms))
        level = vectors[:, values < values[0] + 1e-9]
        with self.assertWarnsRegex(RuntimeWarning, "degenerate"):
            r = ritz.eigenvalue(ritz.PauliSum(terms), "lowest", gradient=True)
        self.assertNear(r.vectors @ r.vectors.conj().T, level @ level.conj().T)
        means = [np.trace(level.conj().T @ pauli_matrix(string, 5) @ level) / level.shape[1] for _, string in terms]
        self.assertNear(r.gradient, means)

    def test_an_operator_in_single_precision_has_an_error_that_holds(self):
        A, eigenvalues = grid(12)
        A = A.astype(np.float32)
        single = ritz.CallbackOperator(144, lambda x: A @ x.astype(np.float32), dtype=np.float32)
        r = ritz.eigenvalue(single, "highest")
        self.assertTrue(abs(r.value - eigenvalues.max()) <= r.error < 1e-4 and r.multiplicity == 1)

    def test_a_shortfall_warns_and_bad_input_raises(self):
        A = grid(30)[0]
        with self.assertWarnsRegex(ritz.ConvergenceWarning, "of the vector.*max_steps"):
            self.assertEqual(ritz.eigenvalue(A, "lowest", max_steps=10).gap_bound, 0)
        self.assertRaisesRegex(ValueError, "lowest", ritz.eigenvalue, A, "SA")
        self.assertRaisesRegex(ValueError, "gradient", ritz.eigenvalue, aslinearoperator(A), "lowest", gradient=True)
        self.assertRaises(ritz.NotHermitianError, ritz.eigenvalue, [[1, 2], [0, 1]], "lowest")

    def test_the_manuals_examples(self):
        names = {"print": lambda *_: None}
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            exec("\n".join(python_blocks("docs/eigenvalues.md") + python_blocks("docs/hamiltonians.md")), names)
        self.assertEqual((names["r"].multiplicity, names["classical"].multiplicity), (1, 2))
        self.assertNear(names["lowest"], 4 * np.sin(np.pi / 40_002) ** 2, 1e-7)
        self.assertTrue(names["fit"].converged)
