"""ritz.jax under every transform."""
import contextlib
import importlib.util
import io
import unittest
from unittest import mock

import numpy as np
from scipy import sparse

import derivatives
import ritz
from problems import dense, grid, random_matrix, random_vector

HAS_JAX = importlib.util.find_spec("jax") is not None
if HAS_JAX:
    import jax
    import jax.numpy as jnp
    import ritz.jax
    from jax.experimental.sparse import BCOO, BCSR
    from ritz._autodiff import jax_loop

    jax.config.update("jax_enable_x64", True)
    # The programs here are tiny, so compiling them is all the time that they take.
    jax.config.update("jax_disable_most_optimizations", True)

A = random_matrix(derivatives.SIZE)


def weight_for(y):
    return jnp.asarray(derivatives.like([np.zeros(y.shape, y.dtype)], 30)[0], y.dtype)


@unittest.skipUnless(HAS_JAX, "JAX is not installed")
class Jax(derivatives.Derivatives):
    if HAS_JAX:
        xp, calls = jnp, ritz.jax
        array, expm, sigmoid = map(staticmethod, (jnp.asarray, jax.scipy.linalg.expm, jax.nn.sigmoid))

    @staticmethod
    def first(function, inputs, tangents):
        y, pull = jax.vjp(function, *inputs)
        return [y, jax.jvp(function, inputs, tangents)[1], *pull(weight_for(y))]

    def value_and_gradient(self, function, x):
        return jax.block_until_ready(jax.jit(jax.value_and_grad(function))(x))

    def derivatives(self, function, inputs, tangents):
        return [*map(np.asarray, jax.jit(lambda *x: self.first(function, x, tuple(tangents)))(*inputs))]

    def second_derivatives(self, function, inputs, tangents, others):
        def both(*x):
            return jnp.hstack([part.ravel() for part in self.first(function, x, tuple(tangents))[1:]])

        return self.derivatives(both, inputs, others)

    def test_transforms_compose_on_an_operator_with_a_closure(self):
        B, v = jnp.asarray(dense(A)), jnp.asarray(random_vector(A.shape[0]))

        def actual(s, t):
            operator = ritz.Operator(lambda x, s: t * B @ x + s * x, len(v))
            return ritz.jax.logdet(operator, s, tol=1e-10) + ritz.jax.apply(operator, s, "inv", v).sum()

        def expected(s, t):
            matrix = t * B + s * jnp.eye(len(v))
            return jnp.linalg.slogdet(matrix)[1] + jnp.linalg.solve(matrix, v).sum()

        s = jnp.array([0.5, 1.5, 2.5])
        for transform in (
            lambda f: jax.grad(f, 1)(1.0, 2.0),
            lambda f: jax.jit(jax.vmap(jax.grad(f), (0, None)))(s, 2.0),
            lambda f: jax.jit(jax.grad(lambda s: jax.vmap(jax.checkpoint(f))(s, 2 * s).sum()))(s),
            lambda f: jax.lax.scan(lambda total, s: (total + s * f(1.0, 2.0), None), 0.0, s)[0],
        ):
            self.assertNear(transform(actual), transform(expected))

    def test_an_outer_derivative_may_be_by_another_input(self):
        B, v = jnp.asarray(dense(A)), jnp.asarray(random_vector(A.shape[0]))

        def outer(form):
            return jax.grad(lambda s: sum(map(jnp.sum, jax.value_and_grad(lambda u: form(s * B, u))(v))))(1.5)

        self.assertNear(outer(lambda M, u: ritz.jax.form(M, "inv", u)), outer(lambda M, u: u @ jnp.linalg.solve(M, u)))

    def test_the_hessian_of_a_scaled_log_determinant(self):
        matrix = random_matrix(50)
        pattern = ritz.SparseMatrix(matrix)
        self.assertNear(jax.hessian(lambda s: ritz.jax.logdet(pattern, s * matrix.data))(1.0), -50, 1e-13)
        with self.assertRaisesRegex(NotImplementedError, "third"):
            jax.grad(jax.hessian(lambda s: ritz.jax.logdet(pattern, s * matrix.data)))(1.0)

    def test_sparse_arrays_may_be_arguments_of_a_compiled_function(self):
        inverse = np.linalg.inv(dense(A))[A.nonzero()]
        padded = BCOO.fromdense(dense(A), nse=A.nnz + 3)
        for matrix, rebuilt in [
            (padded, lambda data, M: BCOO((data, M.indices), shape=M.shape)),
            (BCSR.from_scipy_sparse(A), lambda data, M: BCSR((data, M.indices, M.indptr), shape=M.shape)),
        ]:
            gradient = jax.jit(jax.grad(lambda data, M: ritz.jax.logdet(rebuilt(data, M))))(matrix.data, matrix)
            self.assertNear(gradient, np.pad(inverse, (0, len(gradient) - A.nnz)))

    def test_a_failure_under_jit_gives_nan_and_a_message(self):
        B = jnp.asarray(dense(A))
        operator = ritz.Operator(lambda v, s: s * B @ v, len(B))
        for matrix in (lambda s: [s * B], lambda s: [operator, s]):
            run = jax.jit(jax.value_and_grad(lambda s: ritz.jax.logdet(*matrix(s), full_output=True), has_aux=True))
            for scale, message in [(-1.0, "DomainError"), (np.nan, "finite|NaN or")]:
                with self.assertWarnsRegex(RuntimeWarning, message):
                    (value, info), slope = jax.block_until_ready(run(scale))
                self.assertTrue(np.isnan(value) and np.isnan(slope) and info.status == -1 and not info.converged)
            # Here warnings are errors, and even that must not raise inside the program.
            with contextlib.redirect_stderr(io.StringIO()) as printed:
                self.assertTrue(np.isnan(run(-1.0)[1]))
            self.assertIn("DomainError", printed.getvalue())
            self.assertNear(run(2.0)[1], len(B) / 2)
        self.assertEqual(jax_loop._dialogues, {})

    def test_a_seed_may_be_traced(self):
        operator, _ = self.ring()
        run = jax.jit(lambda seed: ritz.jax.logdet(operator, (1.0, 0.5), probes=2, steps=5, seed=seed))
        self.assertNotEqual(run(1), run(2))
        self.assertNear(run(2), ritz.jax.logdet(operator, (1.0, 0.5), probes=2, steps=5, seed=2), 1e-13)

    def test_without_x64_all_is_single(self):
        with jax.enable_x64(False):
            B = jnp.asarray(dense(A))
            operator = ritz.Operator(lambda v, s: s * B @ v, len(B))
            slope = jax.jit(jax.grad(lambda s: ritz.jax.logdet(operator, s) + ritz.jax.logdet(s * B)))(2.0)
            self.assertEqual(slope.dtype, np.float32)
            self.assertNear(slope, len(B), 1e-5)

    def test_the_callbacks_for_other_devices(self):
        with mock.patch.object(jax_loop, "in_place", side_effect=jax_loop.by_copy) as by_copy:
            operator = ritz.Operator(lambda v, s: s * v, 5)
            self.assertNear(jax.jit(jax.grad(lambda s: ritz.jax.logdet(operator, s)))(2.0), 2.5)
        by_copy.assert_called()

    @unittest.skipUnless(importlib.util.find_spec("numpyro"), "NumPyro is not installed")
    def test_nuts_finds_the_posterior_of_the_dense_model(self):
        import numpyro
        from numpyro import diagnostics, distributions, infer

        laplacian = grid(6, shift=0)[0]
        pattern, y = ritz.SparseMatrix(laplacian), np.linalg.solve(
            np.linalg.cholesky(dense(2 * laplacian + sparse.identity(36))).T, random_vector(36))

        def model():
            tau, mass = jnp.exp(numpyro.sample("logs", distributions.Normal(jnp.zeros(2), 1)))
            Q = tau * laplacian.data + mass * (pattern.rows == pattern.columns)
            numpyro.factor("y", (ritz.jax.logdet(pattern, Q) - Q @ (y[pattern.rows] * y[pattern.columns])) / 2)

        chain = infer.MCMC(infer.NUTS(model), num_warmup=150, num_samples=500, progress_bar=False)
        chain.run(jax.random.key(0))
        draws = np.asarray(chain.get_samples()["logs"])

        # With two parameters, the dense model's posterior means are a quadrature.
        logs = np.stack(np.meshgrid(*2 * [np.linspace(-5, 4, 91)]), axis=-1).reshape(-1, 2)
        eigenvalues, vectors = np.linalg.eigh(dense(laplacian))
        precisions = np.exp(logs[:, :1]) * eigenvalues + np.exp(logs[:, 1:])
        density = (np.log(precisions).sum(1) - precisions @ (y @ vectors) ** 2 - (logs**2).sum(1)) / 2
        means = np.average(logs, axis=0, weights=np.exp(density - density.max()))
        errors = draws.std(0) / np.sqrt(diagnostics.effective_sample_size(draws[None]))
        self.assertTrue((abs(draws.mean(0) - means) < 4 * errors).all(), (draws.mean(0), means))
        self.assertLess(errors.max(), 0.15)
