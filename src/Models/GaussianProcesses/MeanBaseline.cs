namespace Ritz.Models;

/// <summary>Compares a fit with the model that predicts the mean of the targets everywhere.</summary>
internal static class MeanBaseline
{
    /// <summary>The error on fewer held-out rows is mostly chance.</summary>
    private const int FewestTestRows = 10;

    /// <summary>Shares of the mean's error on the held-out rows. Between them, the likelihood decides.</summary>
    private const double ClearlyBetter = 0.8, NoBetter = 0.99;

    /// <summary>The nats that a fit can gain on pure noise, beside one for each length scale.</summary>
    private const int ChanceGain = 3;

    /// <param name="data">The training rows.</param>
    /// <param name="likelihood">The fit's loss on them.</param>
    /// <param name="testTargets">The held-out targets, in the data's own units.</param>
    /// <param name="testRmse">The fit's error on those, in standardised units.</param>
    public static bool IsBeaten(TrainingData data, Likelihood likelihood, double[] testTargets, double? testRmse)
    {
        double mean = data.Targets.Average();
        if (testTargets.Length >= FewestTestRows)
        {
            double? share = testRmse / Math.Sqrt(MeanSquare(testTargets.Select(data.Columns.Target.Standardize), mean));
            if (share is < ClearlyBetter or > NoBetter)
            {
                return share < ClearlyBetter;
            }
        }

        double lossOfMean = Math.Log(2 * Math.PI * Math.E * MeanSquare(data.Targets, mean)) / 2;
        return (lossOfMean - likelihood.Loss - likelihood.OwnError) * data.Rows > data.FeatureCount + ChanceGain;
    }

    private static double MeanSquare(IEnumerable<double> values, double center) =>
        values.Average(value => (value - center) * (value - center));
}
