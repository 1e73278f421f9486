using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.Krylov;

/// <summary>What a run makes of (z − A)·x = v for a complex z, from the minors of z − T in O(m).</summary>
/// <param name="Form">v*·x.</param>
/// <param name="Length">‖x‖.</param>
/// <param name="LogResidual">The log of the residual's norm, which is β₁⋯β_m/|det(z − T)|.</param>
internal readonly record struct ContinuedFraction(Complex Form, double Length, double LogResidual)
{
    /// <summary>The least distance from the real axis, relative to ‖z − T‖, which keeps every minor from 0.</summary>
    private const double LeastHeight = 1e-30;

    /// <summary>A running product moves into its logarithm before it leaves this range.</summary>
    private const double Range = 1e100;

    [MethodImpl(Jit.Loop)]
    public static ContinuedFraction Of(in Factorization run, Complex z)
    {
        ReadOnlySpan<double> alphas = run.Alphas, betas = run.Betas;
        double centre = z.Real - run.Shift;
        double reach = run.NormEstimate + Math.Abs(centre) + Math.Abs(z.Imaginary);
        double scale = 1 / Math.Max(reach, 1 / (Range * Range * Range));
        double height = Math.Max(scale * Math.Abs(z.Imaginary), LeastHeight);

        // The determinants of the rows from j on and from j + 1 on, which need no division, and β_j²⋯β_m².
        double real = 1, imaginary = 0, lastReal = 0, lastImaginary = 0, squares = 1, log = 0;
        for (int j = alphas.Length - 1; j >= 0; j--)
        {
            double coupling = scale * betas[j] * (scale * betas[j]), diagonal = scale * (centre - alphas[j]);
            double nextReal = double.MultiplyAddEstimate(-height, imaginary, -coupling * lastReal);
            double nextImaginary = double.MultiplyAddEstimate(height, real, -coupling * lastImaginary);
            (lastReal, lastImaginary) = (real, imaginary);
            real = double.MultiplyAddEstimate(diagonal, real, nextReal);
            imaginary = double.MultiplyAddEstimate(diagonal, imaginary, nextImaginary);
            squares *= coupling;
            double size = Math.Abs(real) + Math.Abs(imaginary);
            if (size is > Range or < 1 / Range || squares < 1 / (Range * Range))
            {
                (real, imaginary, lastReal, lastImaginary) =
                    (real / size, imaginary / size, lastReal / size, lastImaginary / size);
                (log, squares) = (log + (Math.Log(squares) / 2) - Math.Log(size), 1);
            }
        }

        // The imaginary part of v*·x is −‖x‖² times that of z.
        Complex determinant = new(real, imaginary), form = new Complex(lastReal, lastImaginary) / determinant;
        log += (Math.Log(squares) / 2) - Math.Log(determinant.Magnitude);
        return new(
            scale * (z.Imaginary < 0 ? Complex.Conjugate(form) : form),
            scale * Math.Max(Math.Sqrt(Math.Abs(form.Imaginary) / height), form.Magnitude),
            run.IsInvariant ? double.NegativeInfinity : log);
    }
}
