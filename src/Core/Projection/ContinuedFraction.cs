using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Projection;

/// <summary>What a run makes of (z − A)·x = v for a complex z, from the pivots of z − T in O(m).</summary>
/// <param name="Form">v*·x.</param>
/// <param name="Length">‖x‖.</param>
/// <param name="LogResidual">The log of the residual's norm, which is β₁⋯β_m/|det(z − T)|.</param>
internal readonly record struct ContinuedFraction(Complex Form, double Length, double LogResidual)
{
    /// <summary>The least distance from the real axis, relative to ‖z − T‖. No pivot is then smaller.</summary>
    private const double LeastHeight = 1e-30;

    /// <summary>A running product moves into its logarithm before it leaves this range.</summary>
    private const double Range = 1e100;

    [MethodImpl(Jit.Loop)]
    public static ContinuedFraction Of(in Factorization run, Complex z)
    {
        ReadOnlySpan<double> alphas = run.Alphas, betas = run.Betas;
        double centre = z.Real - run.Shift;
        double reach = run.NormEstimate + Math.Abs(centre) + Math.Abs(z.Imaginary);
        double scale = 1 / Math.Max(reach, RoundingModel.Underflow);
        double height = Math.Max(scale * Math.Abs(z.Imaginary), LeastHeight);

        // The latest pivot's reciprocal is (real − i·imaginary)·inverse.
        double real = 0, imaginary = 0, inverse = 0, squares = 1, log = 0;
        for (int j = alphas.Length - 1; j >= 0; j--)
        {
            double coupling = scale * betas[j] * (scale * betas[j]);
            (real, imaginary) = (
                double.MultiplyAddEstimate(-coupling * real, inverse, scale * (centre - alphas[j])),
                double.MultiplyAddEstimate(coupling * imaginary, inverse, height));
            inverse = 1 / double.MultiplyAddEstimate(real, real, imaginary * imaginary);
            squares *= coupling * inverse;
            if (squares is > Range or < 1 / Range)
            {
                (log, squares) = (log + Math.Log(squares), 1);
            }
        }

        // The imaginary part of v*·x is −‖x‖² times that of z.
        return new(
            scale * inverse * new Complex(real, -Math.CopySign(imaginary, z.Imaginary)),
            scale * Math.Sqrt(imaginary * inverse / height),
            run.IsInvariant ? double.NegativeInfinity : (log + Math.Log(squares)) / 2);
    }
}
