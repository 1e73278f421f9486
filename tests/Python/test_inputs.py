"""Every kind of matrix gives the same answer, and is left as it was."""
import copy
import itertools
import pickle

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import ritz
from problems import Case, dense, grid, random_matrix, random_vector

# Small whole numbers, which every type holds exactly.
WHOLE = dense(grid(4, shift=1)[0])
FORMATS = ("csr", "csc", "coo", "bsr", "dia", "dok", "lil")


def scrambled(format, index_type):
    """WHOLE with each entry split in two, and each row's entries in a random order."""
    rows, columns = np.tile(np.nonzero(WHOLE), 2)
    order = np.lexsort((random_vector(len(rows)), rows))
    rows, columns = rows[order].astype(index_type), columns[order].astype(index_type)
    values = WHOLE[rows, columns] / 2
    if format == "coo":
        return sparse.coo_matrix((values, (rows, columns)))
    matrix = getattr(sparse, f"{format}_matrix")((values, columns, np.searchsorted(rows, np.arange(len(WHOLE) + 1))))
    matrix.indices, matrix.indptr = matrix.indices.astype(index_type), matrix.indptr.astype(index_type)
    return matrix


def arrays_of(matrix):
    names = ("data", "row", "col") if matrix.format == "coo" else ("data", "indices", "indptr")
    return [getattr(matrix, name) for name in names]


class Stored(Case):
    def assertRight(self, A, expected=WHOLE):
        r = ritz.logdet(A, gradient=True)
        self.assertNear(r.value, np.linalg.slogdet(expected)[1])
        self.assertNear(dense(r.gradient) * (expected != 0), np.linalg.inv(expected).T * (expected != 0))
        return r

    def test_every_format_and_type(self):
        types = (np.int8, np.int64, np.float32, np.float64, np.longdouble, np.complex64, np.complex128)
        for format, kind, dtype in itertools.product(FORMATS, ("matrix", "array"), types):
            with self.subTest(format=format, kind=kind, dtype=dtype):
                gradient = self.assertRight(getattr(sparse, f"{format}_{kind}")(WHOLE.astype(dtype))).gradient
                self.assertEqual(type(gradient).__name__, f"{'csc' if format == 'csc' else 'csr'}_{kind}")

    def test_a_complex_matrix_is_not_transposed(self):
        A = random_matrix(12, is_complex=True)
        for matrix in [*(A.asformat(format) for format in FORMATS), np.asfortranarray(dense(A))]:
            self.assertRight(matrix, dense(A))

    def test_dense_arrays(self):
        strided = np.kron(WHOLE, np.ones((2, 2)))[::2, ::2]
        for A in (WHOLE, WHOLE.tolist(), WHOLE.astype(">f4"), WHOLE.astype(np.float16), strided):
            self.assertNear(self.assertRight(A).gradient, np.linalg.inv(WHOLE))
        self.assertRight(np.eye(3, dtype=bool), np.eye(3))

    def test_unsorted_indices_and_duplicates_stay_as_they_are(self):
        for format, index_type in itertools.product(("csr", "csc", "coo"), (np.int32, np.int64)):
            with self.subTest(format=format, index_type=index_type):
                A = scrambled(format, index_type)
                before = copy.deepcopy(arrays_of(A))
                self.assertRight(A)
                self.assertRight(ritz.SparseMatrix(A).with_values(3 * A.data), 3 * WHOLE)
                for array, original in zip(arrays_of(A), before):
                    np.testing.assert_array_equal(array, original, strict=True)

    def test_read_only_arrays_are_enough_and_results_share_no_memory(self):
        A, v = sparse.csr_matrix(WHOLE), random_vector(16)
        for array in [*arrays_of(A), v]:
            array.flags.writeable = False
        for mine, theirs in zip(arrays_of(self.assertRight(A).gradient), arrays_of(A)):
            self.assertFalse(np.shares_memory(mine, theirs))
        self.assertNear(ritz.apply(A, "inv", v[:, None]).value, np.linalg.solve(WHOLE, v[:, None]))
        self.assertNear(ritz.apply(A, "inv", v[::-1]).value, np.linalg.solve(WHOLE, v[::-1]))

    def test_small_integers_do_not_wrap_around_as_duplicates_add(self):
        A = sparse.coo_matrix((np.array([100, 100], np.int8), ([0, 0], [0, 0])))
        self.assertRight(A, np.array([[200.0]]))

    def test_single_values_may_be_unsymmetric_by_their_rounding(self):
        A = WHOLE.astype(np.float32)
        A[0, 1] = np.nextafter(A[0, 1], np.float32(0))
        self.assertRight(A, (A.astype(float) + A.T) / 2)
        A[0, 1] *= 1.001
        with self.assertRaises(ritz.NotHermitianError):
            ritz.logdet(A)

        class Frame:
            """Like a DataFrame, it has no dtype until it is an array."""

            def __array__(self, dtype=None, copy=None):
                return np.array([[2, 1], [1 + 2**-23, 2]], np.float32)

        self.assertNear(ritz.logdet(Frame()).value, np.log(3), 1e-7)

    def test_single_values_may_have_zero_eigenvalues_below_zero(self):
        for size, solver in itertools.product((30, 400), ("auto", "lanczos", "direct")):
            with self.subTest(size=size, solver=solver):
                states = np.linalg.qr(random_vector((size, 5), is_complex=True))[0]
                weights = np.array([0.4, 0.25, 0.2, 0.1, 0.05])
                rho = (states * weights @ states.conj().T).astype(np.complex64)
                r = ritz.trace(rho, "xlogx", solver=solver)
                self.assertLessEqual(abs(r.value - weights @ np.log(weights)), r.error)
                self.assertTrue(r.converged)
                with self.assertRaises(ritz.DomainError):
                    ritz.trace(rho, "xlogx", solver=solver, shift=-1e-6)

    def test_a_gradient_has_the_order_of_unsorted_indices(self):
        B = random_matrix(40, is_complex=True)
        for A in (B @ B, B.tocsc() @ B.tocsc()):
            self.assertFalse(A.has_sorted_indices)
            kept = ritz.SparseMatrix(A)
            expected = np.linalg.inv(dense(B @ B)).T[kept.rows, kept.columns]
            for matrix in (A, kept, kept.with_values(A.data)):
                r = ritz.logdet(matrix, gradient=True)
                self.assertNear(r.gradient.data, expected)
                np.testing.assert_array_equal(r.gradient_errors.indices, A.indices)

    def test_no_imaginary_part_is_dropped(self):
        z, u = np.complex128(1 + 2j), np.ones(16)
        for call in (
            lambda: ritz.logdet(WHOLE, shift=z),
            lambda: ritz.logdet(WHOLE, shift=np.array(z)),
            lambda: ritz.logdet(WHOLE, spectrum=(z, 20)),
            lambda: ritz.logdet(WHOLE, atol=z),
            lambda: ritz.Function.cos(z),
            lambda: ritz.Function.fermi(1, np.complex64(z)),
            lambda: ritz.form(WHOLE, ritz.Function.custom(lambda x: np.exp(z * x), np.exp), u),
            lambda: ritz.network.analyze(WHOLE, beta=z),
            lambda: ritz.network.centralities(abs(WHOLE), "total", shift=z),
        ):
            with self.assertRaisesRegex(TypeError, "real"):
                call()

    def test_a_kept_matrix_is_a_copy(self):
        A = sparse.csr_matrix(WHOLE)
        kept = ritz.SparseMatrix(A)
        self.assertRight(kept.with_values(2 * WHOLE[kept.rows, kept.columns]), 2 * WHOLE)
        A.data[:], A.indices[:] = 0, 0
        self.assertRight(kept)
        self.assertRight(copy.deepcopy(kept))
        self.assertRight(pickle.loads(pickle.dumps(kept)))

    def test_bad_input_is_refused(self):
        outside = sparse.csr_matrix(WHOLE)
        outside.indices = outside.indices.astype(np.int64) + 2**32
        masked = np.ma.masked_equal(WHOLE, 0)
        for A in (np.ones((2, 3)), np.ones(3), np.ones((0, 0)), [[np.nan]], outside, masked):
            with self.subTest(A=type(A)), self.assertRaises(ValueError):
                ritz.logdet(A)
        for A in ("matrix.mtx", None):
            with self.assertRaises(TypeError):
                ritz.logdet(A)
        with self.assertRaisesRegex(ValueError, "shape"):
            ritz.form(WHOLE, "log", np.ones(15))
        with self.assertRaisesRegex(ValueError, "shape"):
            ritz.SparseMatrix(WHOLE).with_values([1, 2])
        with self.assertRaisesRegex(TypeError, "Function.custom"):
            ritz.trace(WHOLE, np.log)


class Operators(Case):
    def test_linear_operators(self):
        for dtype in (np.int64, np.float32, np.float64, np.complex128):
            with self.subTest(dtype=dtype):
                A = dense(random_matrix(16, is_complex=True)) if dtype is np.complex128 else WHOLE
                operator, v = aslinearoperator(A.astype(dtype)), random_vector(16, is_complex=True)
                self.assertNear(ritz.logdet(operator, tol=1e-10).value, np.linalg.slogdet(A)[1])
                self.assertNear(ritz.apply(operator, "inv", v).value, np.linalg.solve(A, v))

    def test_products_in_single_precision_get_an_error_to_match(self):
        A, u = grid(20)[0].astype(np.float32), random_vector(400)

        def multiply(x):
            return A @ x.astype(np.float32)

        r = ritz.form(LinearOperator(A.shape, multiply, dtype=np.float32), "inv", u)
        self.assertLessEqual(abs(r.value - u @ np.linalg.solve(dense(A).astype(float), u)), r.error)
        self.assertLess(r.relative_error, 1e-4)
        with self.assertRaisesRegex(TypeError, "single"):
            ritz.form(LinearOperator(A.shape, multiply, dtype=np.float64), "inv", u)

    def test_single_products_are_not_run_again_as_if_they_were_double(self):
        eigenvalues, u = np.logspace(-5, 0, 60).astype(np.float32), np.ones(60)
        operator = LinearOperator((60, 60), lambda x: eigenvalues * x.astype(np.float32), dtype=np.float32)
        with self.assertWarnsRegex(ritz.ConvergenceWarning, "Rounding"):
            r = ritz.apply(operator, "inv", u, tol=1e-5)
        self.assertLessEqual(np.linalg.norm(r.value - u / eigenvalues), r.error)

    def test_an_operator_may_take_only_single_vectors(self):
        def multiply(x):
            return WHOLE.astype(np.float32) @ x.astype(np.float32, casting="no")

        r = ritz.apply(LinearOperator(WHOLE.shape, multiply, dtype=np.float32), "inv", np.ones(16))
        self.assertNear(r.value, np.linalg.solve(WHOLE, np.ones(16)), r.relative_error)
        self.assertLess(r.relative_error, 1e-4)

    def test_a_callback_operator_has_gradients_by_its_parameters(self):
        def multiply(x):
            y = WHOLE @ x
            x[:] = np.nan
            return y

        # The parameters scale the matrix and shift it.
        operator = ritz.CallbackOperator(16, multiply, 2, lambda left, right: [left @ WHOLE @ right, left @ right])
        inverse, u = np.linalg.inv(WHOLE), random_vector(16)
        self.assertNear(ritz.logdet(operator, gradient=True, tol=1e-10).gradient, [16, np.trace(inverse)])
        self.assertNear(ritz.form(operator, "log", u, gradient=True).gradient, [u @ u, u @ inverse @ u])

    def test_a_callback_may_call_ritz(self):
        inverse = ritz.CallbackOperator(16, lambda x: ritz.apply(WHOLE, "inv", x, tol=1e-12).value)
        self.assertNear(ritz.apply(inverse, "inv", np.ones(16), tol=1e-8).value, WHOLE.sum(axis=1), 1e-8)

    def test_a_wrong_product_is_refused(self):
        for product, error in [(np.ones(3), ValueError), (1j * np.ones(2), TypeError), (None, TypeError),
                               (np.full(2, np.nan), FloatingPointError)]:
            with self.subTest(product=product), self.assertRaises(error):
                ritz.form(ritz.CallbackOperator(2, lambda x: product), "exp", [1, 2])
        with self.assertRaisesRegex(ValueError, "CallbackOperator"):
            ritz.logdet(aslinearoperator(WHOLE), gradient=True)
