"""The code in the manual and in the docstrings runs, and says the truth."""
import contextlib
import doctest
import importlib.util
import io
import os
import sys
import tempfile
import unittest

import numpy as np
from scipy import linalg

import ritz
from problems import Case, grid, python_blocks

HAS_EXTRAS = all(importlib.util.find_spec(name) for name in ("torch", "matplotlib"))
HAS_JAX = importlib.util.find_spec("jax") is not None


def run(blocks):
    """Returns the names that the code defines."""
    names = {}
    with contextlib.redirect_stdout(io.StringIO()):
        exec("\n".join(blocks), names)
    return names


def dense_loss(names):
    """The first tutorial's loss without Ritz: one eigendecomposition makes the field's covariance diagonal."""
    roots, observed = names["C"].diagonal() ** -0.5, names["observed"]
    eigenvalues, vectors = np.linalg.eigh(roots[:, None] * names["G"].toarray() * roots)
    seen = names["B"] @ (roots[:, None] * vectors)

    def loss(theta):
        reach, deviation, sigma = np.exp(theta[:3])
        variances = 4 * np.pi * 8 / reach**2 * deviation**2 / (8 / reach**2 + eigenvalues) ** 2
        root = np.linalg.cholesky(seen * variances @ seen.T + sigma**2 * np.eye(len(observed)))
        whitened = linalg.solve_triangular(root, observed - theta[3], lower=True)
        return np.log(root.diagonal()).sum() + whitened @ whitened / 2

    return loss


class Manual(Case):
    def test_the_docstrings(self):
        modules = [module for name, module in sys.modules.items() if name.split(".")[0] == ritz.__name__]
        failed, tried = np.sum([doctest.testmod(module)[:2] for module in modules], axis=0)
        self.assertEqual(failed, 0)
        self.assertGreater(tried, 0)

    def test_the_first_example_is_right(self):
        r = run(python_blocks("docs/python.md")[:1])["r"]
        self.assertLessEqual(abs(r.value - np.log(grid(300)[1]).sum()), 2 * r.error + 1e-9)

    @unittest.skipUnless(HAS_EXTRAS, "PyTorch or Matplotlib is not installed")
    def test_every_example_runs(self):
        self.assertIn("loss", run(python_blocks("docs/python.md")))

    @unittest.skipUnless(HAS_EXTRAS, "PyTorch or Matplotlib is not installed")
    def test_the_tutorial_has_the_dense_models_fit_and_standard_errors(self):
        os.environ["MPLBACKEND"] = "agg"
        with tempfile.TemporaryDirectory() as folder:
            self.addCleanup(os.chdir, os.getcwd())
            os.chdir(folder)
            names = run(python_blocks("docs/tutorial.md"))
            self.assertGreater(os.path.getsize("tutorial.png"), 10_000)
        loss, fitted, steps = dense_loss(names), names["fitted"], 1e-3 * np.eye(4)
        slopes = np.array([loss(fitted + a) - loss(fitted - a) for a in steps]) / 2e-3
        along = np.array([[loss(fitted + a + b) + loss(fitted - a - b) for a in steps] for b in steps])
        along -= 2 * loss(fitted)
        own = along.diagonal() / 4
        covariance = np.linalg.inv((along - own - own[:, None]) / 2e-6)
        np.testing.assert_allclose(names["errors"], np.sqrt(covariance.diagonal()), rtol=1e-4)
        np.testing.assert_array_less(abs(covariance @ slopes), 0.01 * names["errors"])
        np.testing.assert_array_less(abs(fitted - [*np.log([4, 1.5, 0.3]), 12]), 3 * names["errors"])
        self.assertAlmostEqual(names["covered"], 0.95, delta=0.03)
        self.assertNear(names["maps"].std(axis=1), names["spread"], 0.04)

    @unittest.skipUnless(HAS_JAX, "JAX is not installed")
    def test_the_second_tutorial_finds_the_noise_and_the_useless_inputs(self):
        names = run(python_blocks("docs/laplace.md"))
        jax, params = names["jax"], (names["weights"], names["logs"])
        matrix = jax.jit(jax.jacfwd(names["curvature"]))(names["weights"], params)
        self.assertNear(ritz.jax.logdet(names["operator"], params), np.linalg.slogdet(matrix)[1], 1e-7)
        self.assertAlmostEqual(names["deviations"][7], 0.2, delta=0.05)
        self.assertLess(names["deviations"][2:5].max(), names["deviations"][:2].min())
        self.assertLess(names["miss"](names["weights"]), 0.8 * names["before"])

    @unittest.skipUnless(HAS_JAX and HAS_EXTRAS, "PyTorch or JAX is not installed")
    def test_the_frameworks_examples_agree(self):
        names = run(python_blocks("docs/autodiff.md"))
        self.assertNear(names["params"].grad, names["gradient"], 1e-6)
