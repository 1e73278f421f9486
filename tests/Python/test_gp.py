"""The Gaussian-process regressor, against dense formulas and scikit-learn's conventions."""
import contextlib
import importlib.util
import io
import os
import pickle
import subprocess
import sys
import tempfile
import unittest
import warnings
from pathlib import Path

import numpy as np

import ritz
from problems import ROOT, Case, python_blocks
from ritz.gp import GaussianProcessRegressor

HAS_PANDAS = importlib.util.find_spec("pandas") is not None
HAS_SCIKIT_LEARN = hasattr(GaussianProcessRegressor, "__sklearn_tags__")
MODELS = ROOT / "tests" / "Cli" / "models"


def field(rows, seed=0):
    random = np.random.default_rng(seed)
    X = random.uniform(0, [40, 10], (rows, 2))
    return X, 5 + X[:, 0] / 4 + np.sin(X[:, 1]) + 0.1 * random.normal(size=rows)


class Regressor(Case):
    def test_each_method_gives_the_dense_posterior(self):
        (X, y), (new, _) = field(50), field(7, seed=1)

        def kernel(a, b):
            gaps = a[:, None] - b[None]
            rough = np.exp(-np.linalg.norm(gaps, axis=2) / 30)
            return y.var() * (0.7 * rough + 0.2 * np.exp(-(gaps[..., 1] / 2) ** 2 / 2))

        def trend(a):
            return y.mean() + y.std() * (0.1 + (a - X.mean(0)) / X.std(0) @ [0.8, -0.1])

        K, cross, r = kernel(X, X) + 0.05 * y.var() * np.eye(50), kernel(X, new), y - trend(X)
        variances = 0.9 * y.var() - np.sum(cross * np.linalg.solve(K, cross), axis=0)
        for method in ("exact", "vecchia"):
            model = GaussianProcessRegressor(
                "matern12+rbf(2)", lengthscale=[30, 2], outputscale=[0.7, 0.2], noise=0.05, mean=0.1,
                slopes=[0.8, -0.1], trend="linear", isotropic=True, method=method, neighbors=50, max_iter=0).fit(X, y)
            means, deviations = model.predict(new, return_std=True)
            self.assertNear(means, trend(new) + cross.T @ np.linalg.solve(K, r))
            self.assertNear(deviations**2, variances)
            self.assertNear(model.predict(new, True, include_noise=True)[1] ** 2, variances + 0.05 * y.var())
            self.assertNear(-2 * model.log_marginal_likelihood_value_,
                            r @ np.linalg.solve(K, r) + np.linalg.slogdet(2 * np.pi * K)[1])

    def test_a_vecchia_fit_finds_the_noise_and_survives_files_and_pickling(self):
        (X, y), (new, truth) = field(1500), field(200, seed=1)
        with contextlib.redirect_stderr(io.StringIO()) as log:
            model = GaussianProcessRegressor("matern52", method="vecchia", trend="linear", verbose=True).fit(X, y)
        self.assertIn(f"update {model.n_iter_}:", log.getvalue())
        self.assertTrue(model.approximate_ and model.loss_error_ == np.inf and abs(model.loss_change_) < 0.05)
        self.assertAlmostEqual(np.sqrt(model.noise_ * y.var()), 0.1, delta=0.01)
        self.assertGreater(model.score(new, truth), 0.998)
        with tempfile.TemporaryDirectory() as folder:
            model.save(Path(folder, "model.json.gz"))
            self.assertEqual(os.listdir(folder), ["model.json.gz"])
            copies = GaussianProcessRegressor.load(Path(folder, "model.json.gz")), pickle.loads(pickle.dumps(model))
        for copy in copies:
            np.testing.assert_array_equal(copy.predict(new, True), model.predict(new, True))

    def test_bad_input_is_named(self):
        X, y = field(10)
        for cause, parameters in [
            ("is not a kernel", {"kernel": "cubic"}), ("3 length scales", {"lengthscale": [1, 2, 3]}),
            ("method must be", {"method": "fast"}), ("neighbors must be", {"neighbors": 0}),
            ("need trend", {"slopes": 1}), ("noise is a variance", {"noise": -1}),
        ]:
            with self.assertRaisesRegex(ValueError, cause):
                GaussianProcessRegressor(**parameters).fit(X, y)
        with self.assertRaisesRegex(ritz.DomainError, "Raise the noise"):
            GaussianProcessRegressor(noise=0).fit([[1], [1], [2]], [1, 2, 3])
        with self.assertRaisesRegex(ValueError, "not fitted"):
            GaussianProcessRegressor().predict(X)
        with self.assertRaisesRegex(ValueError, "NaN"):
            GaussianProcessRegressor().fit(X, np.full(10, np.nan))
        with self.assertRaisesRegex(ValueError, "features"):
            GaussianProcessRegressor().fit(X, y).predict(X[:, :1])
        with self.assertRaisesRegex(ValueError, "not a Gaussian-process model"):
            GaussianProcessRegressor.load(__file__)

    def test_it_works_without_scikit_learn_and_is_imported_on_first_use(self):
        subprocess.run([sys.executable, "-c", """if True:
            import sys, ritz
            assert "ritz.gp" not in sys.modules
            sys.modules["sklearn"] = None
            model = ritz.gp.GaussianProcessRegressor().set_params(kernel="rbf")
            assert repr(model) == "GaussianProcessRegressor(kernel='rbf')"
            model.fit([[x] for x in range(9)], [x * x for x in range(9)])
            assert model.score([[1.5], [4.5]], [2.25, 20.25]) > 0.99
        """], check=True)

    @unittest.skipUnless(HAS_PANDAS, "pandas is not installed")
    def test_data_frames_name_the_features_and_the_commands_model_reads_its_columns(self):
        import pandas
        X, y = field(30)
        frame = pandas.DataFrame(X, columns=["east", "north"])
        model = GaussianProcessRegressor("rbf(east)*matern32(north)").fit(frame, pandas.Series(y, name="height"))
        self.assertEqual(list(model.feature_names_in_), ["east", "north"])
        self.assertEqual(model.model_.fields["target"]["name"], "height")
        with self.assertRaisesRegex(ValueError, "order"):
            model.predict(frame[["north", "east"]])
        row = pandas.DataFrame({
            "id": "A1", "rain": "600 mm", "soil": "clay", "planted": pandas.to_datetime(["2020-01-13"]), "hedge": True,
        })
        loaded = GaussianProcessRegressor.load(MODELS / "version-2.json")
        with self.assertWarnsRegex(UserWarning, "did not see"):
            loaded.predict(row.assign(soil="peat"))
        mean, deviation = loaded.predict(row, return_std=True)
        self.assertNear([mean[0], deviation[0] ** 2], [21.13511404231898, 4.502031163512835])

    @unittest.skipUnless(HAS_SCIKIT_LEARN and HAS_PANDAS, "scikit-learn 1.6 or pandas is not installed")
    def test_the_estimator_checks_pass(self):
        from sklearn.exceptions import SkipTestWarning
        from sklearn.utils import estimator_checks
        warnings.simplefilter("ignore", SkipTestWarning)
        for model in (GaussianProcessRegressor(max_iter=5), GaussianProcessRegressor(method="vecchia", max_iter=5)):
            estimator_checks.check_estimator(model)
            estimator_checks.check_dataframe_column_names_consistency("GaussianProcessRegressor", model)

    def test_the_manuals_example_runs(self):
        names = {}
        with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
            self.addCleanup(os.chdir, os.getcwd())
            os.chdir(folder)
            exec("\n".join(python_blocks("docs/gaussian-processes.md")), names)
        self.assertLess(abs(names["mean"][0] - np.sin(3) * np.cos(4)), 4 * names["std"][0])
