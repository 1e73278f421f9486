using Ritz.Kernels;
using static Ritz.Models.Tests.GaussianProcessOracle;

namespace Ritz.Models.Tests;

public class VecchiaTests
{
    private static readonly GaussianProcessOptions Vecchia = new() { Method = GaussianProcessMethod.Vecchia };
    private static readonly GaussianProcessOptions Exact = new() { Method = GaussianProcessMethod.Exact };
    private static readonly Hyperparameters Exponential =
        new() { Kernel = KernelFamily.Matern12, LengthScales = [0.7, 1.9, 1.1], OutputScale = 1.3, Mean = 0.1 };

    private static readonly Hyperparameters[] Priors =
    [
        Exponential,
        Exponential with { Noise = 0 },
        new() { Kernel = KernelFamily.Rbf, LengthScales = [0.8], Isotropic = true, Slopes = [0.3, -0.2, 0.1] },
        Exponential with
        {
            Kernel = KernelFamily.Matern32,
            Features = [2, 0],
            LengthScales = [0.7, 1.9],
            Terms =
            [
                new() { Kernel = KernelFamily.Rbf, Features = [1], OutputScale = 0.9, Multiplies = true },
                new() { Kernel = KernelFamily.Matern12, LengthScales = [3, 2, 4], Multiplies = true },
                new() { Kernel = KernelFamily.Matern52, LengthScales = [0.3, 0.4, 0.5], OutputScale = 0.4 },
            ],
        },
    ];

    public static TheoryData<int> EveryPrior => [.. Enumerable.Range(0, Priors.Length)];

    [Theory]
    [MemberData(nameof(EveryPrior))]
    public void WithAllRowsAsNeighborsEveryMethodGivesTheDenseResults(int index)
    {
        const int Rows = 27;
        (Hyperparameters prior, double[] points, double[] targets) =
            (Priors[index], Random(3 * Rows, 1), Random(Rows, 2));
        var data = new TrainingData(points, targets, standardize: false);
        double[] expected = [Loss(prior, points, targets), .. Gradient(prior, at => Loss(at, points, targets))];
        double[] other = [0.3, -0.4, 1.1], column = [.. points.Chunk(3).Select(point => Kernel(prior, point, other))];
        double[] solved = Solve(Matrix(prior, points, 3), column).Solutions[0];
        GaussianProcessOptions[] lanczos = prior.Noise > 0 ? [new() { Probes = Rows, Tolerance = 1e-9 }] : [];
        foreach (GaussianProcessOptions options in lanczos.Concat([Exact, Vecchia with { Neighbors = Rows }]))
        {
            Likelihood result = GaussianProcess.Score(data, prior, options);
            Assert.Equal(Status.Converged, result.Status);
            Assert.Equal(expected, [result.Loss, .. result.Gradient.ToArray()], (a, b) => Math.Abs(a - b) < 1e-8);
            Prediction at = GaussianProcess.Condition(data, prior, options).Predict(other, options: options);
            Assert.Equal(Mean(prior, other) + Dot(solved, Residuals(prior, points, targets)), at.Means[0], 1e-10);
            Assert.Equal(Kernel(prior, other, other) - Dot(solved, column), at.Variances[0], 1e-10);
        }
    }

    [Theory]
    [MemberData(nameof(EveryPrior))]
    public void TheGradientIsThatOfTheApproximateLossAtAnyThreadCount(int index)
    {
        var data = new TrainingData(Random(3 * 301, 3), Random(301, 4));
        Hyperparameters prior = Priors[index].PerFeature(3);
        var model = new VecchiaModel(data, prior, Vecchia with { Neighbors = 9, Threads = 1 });
        double[] gradient = model.Score(prior).Gradient.ToArray();
        Assert.Equal(Gradient(prior, at => model.Score(at).Loss), gradient, (a, b) => Math.Abs(a - b) < 1e-8);
        Likelihood threaded = GaussianProcess.Score(data, prior, Vecchia with { Neighbors = 9, Threads = 3 });
        Assert.Equal(gradient, threaded.Gradient.ToArray());
    }

    [Theory]
    [InlineData(1, 65, 1)]
    [InlineData(2, 700, 10)]
    [InlineData(7, 333, 70)]
    public void TheSearchFindsTheNearestEarlierPoints(int features, int count, int neighbors)
    {
        // Every fifth point is the same one, and one feature lies on a coarse grid.
        double[] points =
        [
            .. Random(features * count, 5)
                .Select((x, i) => i / features % 5 == 0 ? 1 : i % features == 1 ? Math.Round(x) : x),
        ];
        double[] metric = [.. Enumerable.Range(1, features).Select(p => 1.0 / p)];
        var tree = new PointTree(points, metric, threads: 2);
        var search = new NeighborSearch(tree, neighbors);
        Assert.Equal(Enumerable.Range(0, count), tree.Rows.Order());
        Assert.Equal(Enumerable.Range(0, count), tree.Ranks.Order());
        for (int i = 0; i < count; i += 3)
        {
            int[] found = new int[neighbors];
            int[] earlier = [.. Enumerable.Range(0, count).Where(j => tree.Ranks[j] < tree.Ranks[i])];
            search.Find(points.AsSpan(tree.Rows[i] * features, features), tree.Ranks[i], found);
            found = [.. found.SkipWhile(j => j == NeighborSearch.None)];
            Assert.Equal(found, found.Intersect(earlier));
            Assert.Equal(
                earlier.Select(Square).Order().Take(neighbors),
                found.Select(Square).Order(),
                (a, b) => Math.Abs(a - b) <= 2e-6 * a);

            double Square(int j) => metric.Select((factor, p) =>
                factor * (points[(tree.Rows[i] * features) + p] - points[(tree.Rows[j] * features) + p]))
                .Sum(gap => gap * gap);
        }
    }

    [Fact]
    public void TheFactorIsTheModelsCovarianceAndWithAllNeighborsTheMatrixItself()
    {
        (double[] points, double[] targets) = (Random(3 * 45, 17), Random(45, 18));
        using var matrix = new KernelMatrix(points, 3, Exponential);
        using VecchiaFactor whole = new(matrix, neighbors: 45), few = new(matrix, neighbors: 6);
        (double logDet, double[][] solutions) = Solve(Matrix(Exponential, points, 3), targets);
        double[] solved = [.. targets], whitened = Residuals(Exponential, points, targets);
        whole.Solve(solved);
        Assert.Equal([logDet, .. solutions[0]], [whole.LogDet, .. solved], (a, b) => Math.Abs(a - b) < 1e-11);

        few.SolveRoot(whitened);
        Likelihood model =
            GaussianProcess.Score(
                new(points, targets, standardize: false), Exponential, Vecchia with { Neighbors = 6 });
        Assert.Equal(model.Loss, ((Dot(whitened, whitened) + few.LogDet) / 90) + (Math.Log(2 * Math.PI) / 2), 1e-13);
        Assert.Equal((7 * 45) - 21, few.InverseRoot.Values.Length);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(13)]
    public void AsAPreconditionerItSavesStepsAndKeepsTheExactLoss(int rank)
    {
        var data = new TrainingData(Random(2 * 250, 19), Random(250, 20));
        var prior = new Hyperparameters { LengthScales = [0.6], Noise = 1e-3 };
        GaussianProcessOptions alone = new() { PreconditionerRank = rank, Probes = 8 };
        Likelihood exact = GaussianProcess.Score(data, prior, Exact);
        Likelihood found = GaussianProcess.Score(data, prior, alone with { Neighbors = 20 });
        double[] errors = [found.LogDetError, .. found.GradientError.ToArray()];
        double[] truth = [exact.LogDet, .. exact.Gradient.ToArray()];
        Assert.All(
            [found.LogDet, .. found.Gradient.ToArray()], (value, i) => Assert.Equal(truth[i], value, 2 * errors[i]));
        Assert.True(5 * found.SolverSteps < GaussianProcess.Score(data, prior, alone).SolverSteps);

        // With all neighbours, the two parts add up to the matrix.
        data = data.Take([.. Enumerable.Range(0, 40)]);
        found = GaussianProcess.Score(data, prior, alone with { Neighbors = 40 });
        Assert.Equal(GaussianProcess.Score(data, prior, Exact).LogDet, found.LogDet, 1e-9);
    }

    [Theory]
    [InlineData(9, 0.001, null, null, true, 0)]
    [InlineData(9, 0.1, null, null, true, 30)]
    [InlineData(9, 0.9, null, null, false, 80)]
    [InlineData(2, 0.9, null, null, false, 40)]
    [InlineData(2, 0.9, 15, null, true, 0)]
    [InlineData(2, 0.9, 15, 7, true, 7)]
    [InlineData(2, 0.9, null, 0, true, 0)]
    public void ThePreconditionerFollowsWhatTheLowRankPartLeaves(
        int features, double left, int? rank, int? given, bool keepsRank, int neighbors) => Assert.Equal(
            (keepsRank, neighbors),
            Plan.Preconditioner(10_000, features, left, 0.3, new() { PreconditionerRank = rank, Neighbors = given }));

    [Fact]
    public void AnApproximateResultSaysSoAndTellsWhatMoreNeighborsDo()
    {
        var data = new TrainingData(Random(3 * 200, 6), Random(200, 7));
        Likelihood few = GaussianProcess.Score(data, Exponential, Vecchia with { Neighbors = 4 });
        Assert.Equal((Status.Approximate, false, double.PositiveInfinity), (few.Status, few.Converged, few.Error));
        Likelihood more = GaussianProcess.Score(data, Exponential, Vecchia with { Neighbors = 8 });
        Assert.Equal(more.Loss - few.Loss, few.LossChange!.Value, 1e-13);
        Assert.Equal(
            Status.Approximate, GaussianProcess.Condition(data, Exponential, Vecchia).Predict([0, 0, 0]).Status);
        Assert.Throws<ArgumentOutOfRangeException>(
            () => GaussianProcess.Score(data, Exponential, Vecchia with { Neighbors = 0 }));
    }

    [Theory]
    [InlineData(KernelFamily.Matern12)]
    [InlineData(KernelFamily.Rbf)]
    public void CoincidentPointsWithoutNoiseAreInterpolated(KernelFamily kernel)
    {
        double[] points = [.. Random(60, 8), .. Random(60, 8)];
        var data = new TrainingData(points, [.. points.Select(Math.Sin)]);
        var prior = new Hyperparameters { Kernel = kernel, Noise = 0 };
        Likelihood result = GaussianProcess.Score(data, prior, Vecchia);
        Assert.Equal((Status.Approximate, 1e-10), (result.Status, result.Jitter));
        Assert.Equal(GaussianProcess.Score(data, prior with { Noise = 1e-10 }, Vecchia).Loss, result.Loss);
        FitResult fit = GaussianProcess.Fit(data, new() { Start = prior, Iterations = 5, Solver = Vecchia });
        Prediction prediction = fit.Model.Predict(points);
        Assert.Equal(0, fit.Model.Hyperparameters.Noise);
        Assert.All(points, (x, i) => Assert.Equal(Math.Sin(x), prediction.Means[i], 1e-5));
        Assert.All(prediction.Variances, variance => Assert.InRange(variance, 0, 1e-8));
    }

    [Fact]
    public void AModelOfEitherKindPredictsByTheOtherMethod()
    {
        var data = new TrainingData(Random(3 * 150, 9), Random(150, 10));
        (GaussianProcess exact, GaussianProcess nearest) =
            (GaussianProcess.Condition(data, Exponential), GaussianProcess.Condition(data, Exponential, Vecchia));
        double[] point = [0.1, 0.2, 0.3];
        Assert.Equal(exact.Predict(point).Means[0], nearest.Predict(point, options: Exact).Means[0], 1e-12);
        Assert.Equal(nearest.Predict(point).Means[0], exact.Predict(point, options: Vecchia).Means[0], 1e-12);
    }

    [Fact]
    public void AnIsotropicLengthScaleIsInTheUnitsOfTheData()
    {
        double[] points = [.. Random(2 * 20, 11).Select((x, i) => i % 2 == 0 ? 1000 * x : 300 * x)];
        var data = new TrainingData(points, Random(20, 12));
        var prior = new Hyperparameters { LengthScales = [400], Isotropic = true };
        Likelihood result = GaussianProcess.Score(data, prior);
        Assert.Equal(Loss(prior, points, data.Targets), result.Loss, 1e-12);
        Assert.Single(result.Gradient.LogLengthScales);
    }

    [Theory]
    [InlineData(GaussianProcessMethod.Exact, 1e-6)]
    [InlineData(GaussianProcessMethod.Lanczos, 5e-4)]
    [Trait("Size", "Large")]
    public void VecchiaLeadsAFitToTheMinimumOfTheExactLoss(GaussianProcessMethod method, double tolerance)
    {
        double[] points = Random(2 * 1050, 13);
        double[] targets =
            [.. points.Chunk(2).Zip(Random(1050, 14), (x, e) => (Math.Sin(2 * x[0]) * Math.Cos(x[1])) + (e / 4))];
        var data = new TrainingData(points, targets);

        // So few neighbours put Vecchia's own minimum well away from the exact one.
        FitResult fit = GaussianProcess.Fit(
            data, new() { TryOtherStarts = false, Solver = new() { Method = method, Neighbors = 5 } });
        Assert.Equal((method, 0, StopReason.Converged), (fit.Likelihood.Method, fit.Model.Neighbors, fit.StopReason));
        Assert.Equal(double.PositiveInfinity, fit.History[0].Error);
        Assert.Equal(Enumerable.Range(0, fit.History.Count), fit.History.Select(step => step.Iteration));
        var trainer = new Lbfgs((x, gradient) =>
        {
            Likelihood at = GaussianProcess.Score(data, Moved(fit.Model.Hyperparameters, x.ToArray()), Exact);
            at.Gradient.ToArray().CopyTo(gradient);
            return at.Loss;
        })
        { Iterations = 4 };
        Minimum further = trainer.Run(new double[5]);
        Assert.InRange(further.History[0].Loss - further.Last.Loss, 0, tolerance);
    }

    [Theory]
    [MemberData(nameof(EveryPrior))]
    public void WhatIsNewIsSavedAsVersionThreeAndPredictsTheSameBits(int index)
    {
        var data = new TrainingData(Random(3 * 20, 15), Random(20, 16));
        foreach (GaussianProcessOptions options in new[] { Exact, Vecchia with { Neighbors = 5 } })
        {
            var model = GaussianProcess.Condition(data, Priors[index], options);
            using var file = new MemoryStream();
            model.Save(file);
            Assert.Contains("\"version\": 3", System.Text.Encoding.UTF8.GetString(file.ToArray()));
            var loaded = GaussianProcess.Load(new MemoryStream(file.ToArray()));
            Assert.Equal(model.Neighbors, loaded.Neighbors);
            Assert.Equal(model.Predict([0.3, 0.4, 0.5]).Means, loaded.Predict([0.3, 0.4, 0.5]).Means);
            Assert.Equal(model.Predict([0.3, 0.4, 0.5]).Variances, loaded.Predict([0.3, 0.4, 0.5]).Variances);
        }
    }
}
