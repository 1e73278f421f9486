import contextlib
import io
import pickle
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import aslinearoperator

import ritz
from problems import python_blocks

N = 40


def precision(is_complex):
    root = sparse.random(N, N, 0.05, random_state=1)
    root = root + 1j * sparse.random(N, N, 0.05, random_state=2) if is_complex else root
    return sparse.csr_matrix(root @ root.conj().T + sparse.identity(N))


class Factor(unittest.TestCase):
    def test_every_answer_is_the_dense_one(self):
        rng = np.random.default_rng(0)
        for is_complex in (False, True):
            A = precision(is_complex)
            Z, B = np.linalg.inv(A.toarray()), rng.normal(size=(N, 3)) + 1j * rng.normal(size=(N, 3))
            rows, other = sparse.random(7, N, 0.1, random_state=3), sparse.random(N, N, 0.1, "csc", random_state=4)
            for given in (A, A.tocsc(), A.tocoo(), A.toarray(), ritz.SparseMatrix(A), aslinearoperator(A)):
                with self.subTest(is_complex=is_complex, kind=type(given)), ritz.cholesky(given) as F:
                    assert_allclose(F.logdet, np.linalg.slogdet(A.toarray())[1], 1e-13)
                    assert_allclose(F.solve(B), Z @ B, atol=1e-13)
                    assert_allclose(F.solve(B.real[:, 0]), Z @ B.real[:, 0], atol=1e-13)
                    assert_allclose(F.solve_root_adjoint(F.solve_root(B)), Z @ B, atol=1e-13)
                    assert_allclose(F.variances(), Z.diagonal().real, 1e-13)
                    assert_allclose(F.variances(rows), (rows @ Z @ rows.T).diagonal().real, 1e-13)
                    assert_allclose(F.variances(B.T), (B.T @ Z @ B.conj()).diagonal().real, 1e-13)
                    assert_allclose(F.inverse(other).toarray(), Z * (other.toarray() != 0), atol=1e-13)
                    own = F.inverse()
                    assert_allclose(own.toarray() if sparse.issparse(own) else own,
                                    Z * (A.toarray() != 0) if sparse.issparse(own) else Z, atol=1e-13)

    def test_new_values_come_in_the_order_of_the_data(self):
        A = precision(False).tocoo()
        scaled = A.data * (1 + A.row) * (1 + A.col)
        F = ritz.cholesky(A)
        assert_allclose(F.with_values(scaled).logdet, F.logdet + 2 * np.log(np.arange(1, N + 1)).sum(), 1e-13)
        assert_allclose(ritz.cholesky(np.eye(2), shift=1).with_values(3 * np.eye(2)).logdet, np.log(16))
        C = np.array([[2, 1j], [-1j, 2]])
        self.assertRaisesRegex(ValueError, "shape", ritz.cholesky(sparse.csc_matrix(C)).with_values, C)
        self.assertRaisesRegex(TypeError, "A.data", F.with_values, A)

    def test_samples_follow_their_seed_and_have_the_inverse_as_covariance(self):
        A = precision(False)
        F = ritz.cholesky(A)
        draws = F.sample(20000, seed=2**40)
        assert_allclose(np.cov(draws), np.linalg.inv(A.toarray()), atol=0.04)
        assert_allclose(F.sample(2, seed=2**40), draws[:, :2], 1e-12)
        self.assertFalse(np.array_equal(F.sample(), F.sample()))
        self.assertEqual(F.sample(0).shape, (N, 0))

    def test_a_null_space_is_any_basis_and_a_wrong_one_is_refused(self):
        D = sparse.diags([1.0, -2, 1], [0, 1, 2], (N - 2, N))
        A, basis = D.T @ D, np.c_[np.ones(N), np.arange(N)]
        for given in (basis, sparse.csc_matrix(basis), np.linalg.eigh(A.toarray())[1][:, :2]):
            F = ritz.cholesky(A, given)
            assert_allclose(F.logdet, np.log(N**2 * (N**2 - 1) / 12), 1e-9)
            assert_allclose(F.solve(np.eye(N)), np.linalg.pinv(A.toarray(), 1e-10), atol=1e-6)
        self.assertRaisesRegex(ritz.DomainError, "incomplete", ritz.cholesky, A, basis[:, 0])
        self.assertRaisesRegex(ValueError, "not in the", ritz.cholesky, A, basis**2)
        self.assertRaisesRegex(ValueError, "shape", ritz.cholesky, A, basis.T)

    def test_pseudo_has_its_gradient_and_diagonal(self):
        L = csgraph.laplacian(sparse.diags([1.0, 1], [-1, 1], (3, 3)))
        assert_allclose(9 * ritz.diagonal(L, "inv", pseudo=True).value, [5, 2, 5])
        assert_allclose(9 * ritz.logdet(L, pseudo=True, gradient=True).gradient.toarray(),
                        [[5, -1, 0], [-1, 2, -1], [0, -1, 5]])
        self.assertRaisesRegex(ValueError, "inv", ritz.diagonal, L, "log", pseudo=True)

    def test_threads_share_it_until_it_is_closed(self):
        F, b = ritz.cholesky(precision(False)), np.ones(N)
        with ThreadPoolExecutor(4) as pool:
            assert_array_equal(list(pool.map(F.solve, [b] * 16)), [F.solve(b)] * 16)
        assert_array_equal(b, np.ones(N))
        self.assertRaises(TypeError, pickle.dumps, F)
        F.close()
        F.close()
        self.assertRaisesRegex(ValueError, "closed", F.solve, b)

    def test_the_manual_finds_its_curve(self):
        names = {}
        with contextlib.redirect_stdout(io.StringIO()):
            exec(python_blocks("docs/factor.md")[0], names)
        truth = np.sin(np.arange(500) / 40)
        self.assertGreater(np.mean(abs(names["mean"] - truth) < 2 * names["deviations"]), 0.9)
        assert_allclose(names["draws"].mean(0).var(), names["of_average"][0], 0.3)
        assert_allclose(names["prior"].logdet, np.log(500**2 * (500**2 - 1) / 12), 1e-6)

    def test_apply_takes_a_block(self):
        A, B = precision(True), np.random.default_rng(1).normal(size=(N, 5))
        for options in ({}, {"solver": "direct"}, {"general": True}):
            result = ritz.apply(A, "inv", B, **options)
            self.assertLessEqual(np.linalg.norm(result.value - np.linalg.solve(A.toarray(), B)), result.error)

    def test_explain_agrees_with_the_call(self):
        A = precision(False)
        plan = ritz.explain(ritz.logdet, A, gradient=True)
        self.assertEqual((plan.solver, plan.is_final), (ritz.logdet(A, gradient=True).solver, True))
        self.assertIn("sparse-cholesky", str(plan))
        self.assertEqual(ritz.explain(ritz.logdet, A, probes=4).solver, "lanczos")
        self.assertIsNone(ritz.explain(ritz.apply, A, "exp").direct_seconds)
