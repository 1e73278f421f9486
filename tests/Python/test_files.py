"""Reading files, Laplacians, pickling, the density of eigenvalues and progress."""
import gzip
import pickle
import tempfile
from pathlib import Path

import numpy as np
from scipy import io, sparse, stats
from scipy.sparse import csgraph

import ritz
from problems import Case, dense, grid, random_matrix


class Files(Case):
    def setUp(self):
        super().setUp()
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, content, name="données"):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return self.folder / name

    def test_what_scipy_writes_is_read(self):
        for is_complex in (False, True):
            for general in (False, True):
                A = random_matrix(12, is_complex, general)
                io.mmwrite(self.folder / "a.mtx", A, precision=17)
                io.savemat(self.folder / "a.mat", {"K": A, "M": 2 * A})
                self.assertNear(ritz.read(self.folder / "a.mtx", general=general).matrix, A, 1e-15)
                self.assertNear(ritz.read(self.folder / "a.mat", general=general, variable="M").matrix, 2 * A, 1e-15)

    def test_a_graph_has_its_labels_weights_and_vectors(self):
        path = self.write(gzip.compress("km;von;nach\n1,5;Köln;Ulm\n2,5;Ulm;Bonn\n".encode("cp1252")))
        options = {"weight": "km", "ends": (2, 3), "delimiter": ";", "decimal": ",", "encoding": "windows-1252"}
        file = ritz.read(path, graph=True, format="edges", header=True, **options)
        self.assertEqual(file.ids, ["Köln", "Ulm", "Bonn"])
        self.assertNear(file.matrix, [[0, 1.5, 0], [1.5, 0, 2.5], [0, 2.5, 0]])
        self.assertNear(ritz.read(path, graph=True, general=True, **options).matrix, sparse.triu(file.matrix))
        self.assertNear(file.read_vector(self.write("id,x\nBonn,4\nKöln,7\n", "u")), [7, 0, 4])

    def test_a_lost_direction_is_noted(self):
        path = self.write("graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]")
        self.assertRegex(" ".join(ritz.read(path, graph=True).notes), "direction")

    def test_pauli_terms_keep_their_sites(self):
        H = ritz.read(self.write("SparsePauliOp(['IXZ', 'III'],\n coeffs=[0.1+0.j, -2e-30+0.j])")).matrix
        self.assertEqual((H.sites, H.operators, list(H.coefficients)), (3, ("Z0 X1", "I"), [0.1, -2e-30]))

    def test_what_cannot_be_read_raises(self):
        path = self.write("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 x 3\n")
        self.assertRaisesRegex(ValueError, "line 3", ritz.read, path)
        self.assertRaisesRegex(ValueError, "not a format", ritz.read, path, format="7")
        self.assertRaisesRegex(TypeError, "not an option", ritz.read, path, weights="w")
        self.assertRaisesRegex(TypeError, "True or False", ritz.read, path, header="no")
        self.assertRaises(FileNotFoundError, ritz.read, self.folder / "none")
        self.assertRaisesRegex(OSError, "folder", ritz.read, self.folder)


class Matrices(Case):
    def test_laplacians_are_scipys(self):
        A = abs(dense(random_matrix(20)))
        A[3, :] = A[:, 3] = 0
        for normalized in (False, True):
            expected = csgraph.laplacian(A - np.diag(np.diag(A)), normed=normalized)
            self.assertNear(ritz.laplacian(sparse.coo_matrix(A), normalized=normalized), expected, 1e-14)
        self.assertRaisesRegex(ValueError, "negative", ritz.laplacian, -A)

    def test_a_kept_matrix_is_pickled_with_its_latest_values(self):
        for is_complex in (False, True):
            for general in (False, True):
                A = random_matrix(12, is_complex, general).tocsc()
                loaded = pickle.loads(pickle.dumps(ritz.SparseMatrix(A, general=general).with_values(2 * A.data)))
                for scale, kept in ((2, loaded), (3, loaded.with_values(3 * A.data))):
                    r = ritz.logdet(kept, gradient=True)
                    self.assertNear(r.value, np.linalg.slogdet(scale * dense(A))[1])
                    self.assertEqual(r.gradient.format, "csc")


class Estimates(Case):
    def test_the_density_is_the_smoothed_spectrum(self):
        A, eigenvalues = grid(40)
        r = ritz.density(A, 200, shift=1, steps=40, probes=64, seed=1)
        exact = stats.norm.pdf(r.points[:, None], eigenvalues + 1, r.bandwidth).mean(axis=1)
        self.assertEqual((r.steps, r.probes), (40, 64))
        self.assertGreater(np.mean(abs(r.value - exact) <= r.errors + 1e-5), 0.85)
        self.assertNear(r.value, exact, 0.02)
        self.assertRaisesRegex(TypeError, "not an option", ritz.density, A, tol=1e-3)

    def test_progress_is_reported_and_its_exception_ends_the_call(self):
        A, seen = grid(40)[0], []
        r = ritz.form(A, "log", np.arange(1600), solver="lanczos", progress=lambda *at: seen.append(at))
        self.assertEqual([steps for steps, _, _ in seen], list(range(1, r.steps + 1, 8)))
        self.assertLess(seen[-1][2], 1e-3)
        self.assertRaises(ZeroDivisionError, ritz.logdet, A, solver="lanczos", progress=lambda *at: 1 / 0)
        self.assertRaisesRegex(TypeError, "function", ritz.logdet, A, progress=True)
