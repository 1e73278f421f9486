using Ritz.Models;

namespace Ritz.Cli;

/// <summary>What a model of two features predicts over the plane.</summary>
internal static class GpMap
{
    private const int Width = 200, Height = 130;

    /// <summary>With more rows, exact variances for every cell would take far longer than a picture is worth.</summary>
    private const int MostExactRows = 2000;

    /// <summary>
    /// The mean and its standard deviation, over the training points and any others in the data's units.
    /// </summary>
    public static MapPanel[] Of(GaussianProcess model, double[] others, GaussianProcessOptions options)
    {
        MapAxis[] axes =
        [
            .. model.Columns.Features.Select((column, p) =>
            {
                double[] all =
                [
                    .. model.Points.Where((_, i) => i % 2 == p).Select(x => column.Center + (column.Scale * x)),
                    .. others.Where((_, i) => i % 2 == p),
                ];
                return new MapAxis(column.Name, all.Min(), all.Max(), p == 0 ? Width : Height);
            }),
        ];
        Prediction prediction = model.Predict(
            [.. axes[0].Centers.SelectMany(x => axes[1].Centers.SelectMany(y => new[] { x, y }))],
            variances: true,
            model.Rows > MostExactRows
                ? options with { Method = GaussianProcessMethod.Vecchia, Solver = Solver.Auto, Neighbors = null }
                : options);
        return
        [
            new($"Mean of {model.TargetName}", axes[0], axes[1], prediction.Means),
            new("Its standard deviation", axes[0], axes[1], [.. prediction.Variances.Select(Math.Sqrt)]),
        ];
    }
}
