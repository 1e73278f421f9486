using Ritz.Kernels;
using Ritz.Factors;

namespace Ritz.Paper.Rivals;

/// <summary>
/// GPyTorch's log determinant (Gardner, Pleiss, Bindel, Weinberger and Wilson 2018). For probes z = P^½·w, one batch of
/// preconditioned conjugate gradients gives a tridiagonal matrix for the value, and the solves for the gradient,
/// mean (K⁻¹z)ᵀ·∂K·(P⁻¹z). The preconditioner serves as a control variate (Wenger, Pleiss, Hennig, Cunningham and
/// Gardner 2022).
/// </summary>
internal static class SolveBasedLogDet
{
    /// <summary>Takes a fixed number of steps from the row-major standard normal <paramref name="probes"/> w.</summary>
    public static Answer Of(HermitianOperator kernel, LowRankWhitener whitener, double[] probes, int steps)
    {
        int width = probes.Length / kernel.Size;
        (double[] solutions, List<double[]> lengths, List<double[]> squares) =
            Solve(new HermitianRoot(whitener, 0).Whiten(kernel), probes, steps);
        double[] whitened = whitener.Times(probes), gradient = new double[kernel.ParameterCount];
        kernel.Contract(whitener.Times(solutions), whitened, gradient, 0);
        double mean = Enumerable.Range(0, width)
            .Average(c => Quadrature([.. lengths.Select(row => row[c])], [.. squares.Select(row => row[c])]));
        return new(
            whitener.LogDeterminant + (kernel.Size * mean),
            [.. gradient.Zip(whitener.SamplingError(whitened), (sum, missed) => (sum / width) + missed)]);
    }

    /// <summary>
    /// Conjugate gradients on each column, with the step lengths and the squared residuals of each step.
    /// </summary>
    private static (double[] Solutions, List<double[]> Lengths, List<double[]> Squares) Solve(
        HermitianOperator a, double[] sides, int steps)
    {
        int width = sides.Length / a.Size, threads = Vectors.ThreadsFor(sides.Length, 0);
        double[] x = new double[sides.Length], product = new double[sides.Length], residual = [.. sides];
        double[] direction = [.. sides];
        double[] ones = [.. Enumerable.Repeat(1.0, width)], curvatures = new double[width], unused = new double[width];
        List<double[]> lengths = [], squares = [new double[width]];
        Sweeps<double>.Dot(residual, residual, squares[0], threads);
        for (int k = 0; k < steps; k++)
        {
            a.Multiply(direction, product, width);
            Sweeps<double>.Dot(direction, product, curvatures, threads);
            lengths.Add([.. squares[k].Zip(curvatures, (square, curvature) => square / curvature)]);
            squares.Add(new double[width]);
            Sweeps<double>.Update(ones, x, lengths[k], direction, x, x, unused, threads);
            Sweeps<double>.Update(
                ones, residual, [.. lengths[k].Select(length => -length)], product, residual, residual, squares[k + 1],
                threads);
            Sweeps<double>.Update(
                ones, residual, [.. squares[k + 1].Zip(squares[k], (after, before) => after / before)], direction,
                direction, direction, unused, threads);
        }

        return (x, lengths, squares);
    }

    /// <summary>e₁ᵀ·log(T)·e₁ for the Lanczos matrix that the coefficients of conjugate gradients imply.</summary>
    private static double Quadrature(double[] lengths, double[] squares)
    {
        int m = lengths.Length;
        double[] diagonal = [.. lengths.Select((length, k) => (1 / length) + (k > 0 ? squares[k] / squares[k - 1] / lengths[k - 1] : 0))], vectors = new double[m * m];
        Tridiagonal.Solve(
            diagonal,
            [.. lengths[..^1].Select((length, k) => Math.Sqrt(squares[k + 1] / squares[k]) / length)],
            diagonal,
            vectors);
        return diagonal.Select((value, k) => vectors[k] * vectors[k] * Math.Log(value)).Sum();
    }
}
