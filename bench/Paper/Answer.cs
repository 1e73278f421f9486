namespace Ritz.Paper;

/// <summary>A value and its gradient, from any method.</summary>
internal sealed record Answer(double Value, double[] Gradient)
{
    /// <summary>The relative errors of the value, and of the gradient in the 2-norm.</summary>
    public (double Value, double Gradient) ErrorsAgainst(Answer exact) => (
        Math.Abs((Value - exact.Value) / exact.Value),
        Math.Sqrt(Gradient.Zip(exact.Gradient, (x, y) => (x - y) * (x - y)).Sum() / exact.Gradient.Sum(y => y * y)));

    /// <summary>The larger of the two errors.</summary>
    public double Distance(Answer exact) => Math.Max(ErrorsAgainst(exact).Value, ErrorsAgainst(exact).Gradient);
}
