"""Families of traces and entries, observables and thermal averages, against dense eigenvectors."""
import contextlib
import io

import numpy as np
from scipy import sparse, special

import ritz
from problems import Case, dense, grid, python_blocks, random_matrix
from ritz import Function


class TraceFamilies(Case):
    def setUp(self):
        self.A = random_matrix(40, is_complex=True)
        self.observable = sparse.diags([1.0, np.arange(40.0), 1.0], [-3, 0, 3], shape=(40, 40)).tocsr()
        self.x, self.Q = np.linalg.eigh(dense(self.A))
        self.seen = np.einsum("ik,ik->k", self.Q.conj(), self.observable @ self.Q).real

    def test_traces_and_diagonals_gain_leading_axes(self):
        z = np.linspace(1, 3, 6).reshape(2, 3) + 0.1j
        family, values = Function.resolvent(z), 1 / (z[..., None] - self.x)
        for solver in ("lanczos", "direct"):
            with self.subTest(solver):
                r = ritz.trace(self.A, family, solver=solver)
                self.assertEqual((r.error.shape, r.converged.all(), r.solver), ((2, 3), True, solver))
                self.assertNear(r.value, values.sum(-1))
                self.assertNear(ritz.trace(self.A, family, observable=self.observable).value, values @ self.seen)
                self.assertNear(ritz.diagonal(self.A, family, solver=solver).value, values @ abs(self.Q.T)**2)
        one = ritz.trace(self.A, "log", observable=self.observable)
        self.assertIs(one.converged, True)
        self.assertNear(one.value, np.log(self.x) @ self.seen)
        mixed = ritz.diagonal(self.A, ["log", "expi:2"]).value
        self.assertNear(mixed, np.array([np.log(self.x), np.exp(-2j * self.x)]) @ abs(self.Q.T)**2)

    def test_entries_lie_on_the_pattern(self):
        exact = self.Q * np.sqrt(self.x) @ self.Q.conj().T
        for A, pattern in [(self.A.tocsr(), None), (self.A.tocsc(), None), (self.A, sparse.triu(self.observable))]:
            mask = dense(A if pattern is None else self.observable) != 0
            found = dense(ritz.entries(A, "sqrt", pattern, solver="lanczos").value)
            self.assertNear(found[mask], exact[mask])
        self.assertNear(dense(ritz.entries(dense(self.A), ["log", "sqrt"]).value[1]), exact)

    def test_thermal_averages_do_not_overflow(self):
        beta = np.array([0.1, 2, 1e4])
        weights = special.softmax(-np.outer(beta, self.x), axis=1)
        r = ritz.thermal(self.A, beta, [self.observable], shift=-50)
        self.assertNear(r.free_energy, -special.logsumexp(-np.outer(beta, self.x - 50), axis=1) / beta)
        self.assertNear(r.energy, weights @ self.x - 50)
        self.assertNear(r.averages[:, 0], weights @ self.seen)
        self.assertNear(ritz.thermal(self.A, 2).energy, weights[1] @ self.x)

    def test_probed_averages_lie_within_their_errors(self):
        A = grid(24)[0]
        x, beta = np.linalg.eigvalsh(dense(A)), np.array([0.2, 3])
        r = ritz.thermal(A, beta, [A @ A], solver="lanczos", tol=0.05)
        exact = special.softmax(-np.outer(beta, x), axis=1) @ x**2
        self.assertTrue(r.converged.all() and (abs(r.averages[:, 0] - exact) <= r.average_errors[:, 0]).all())

    def test_the_manual(self):
        names = {}
        with contextlib.redirect_stdout(io.StringIO()):
            exec("\n".join(python_blocks("docs/thermal.md")), names)
        ground = 1 - 1 / np.sin(np.pi / 50)
        self.assertLessEqual(abs(names["r"].energy[-1] - ground), names["r"].energy_error[-1] + 1e-4)
        self.assertNear(names["rho"].data, names["omega"].gradient.T.tocsr().data, 0.1)

    def test_what_a_family_cannot_do_is_refused(self):
        for arguments in ({"gradient": True}, {"directions": [self.A]}):
            with self.assertRaisesRegex(ValueError, "Function.sum"):
                ritz.trace(self.A, ["log", "inv"], **arguments)
        with self.assertRaises(ValueError):
            ritz.trace(self.A, "log", observable=sparse.eye(3))
        with self.assertRaises(TypeError):
            ritz.thermal(self.A, 1j)
