using System.Numerics;
using System.Runtime.InteropServices;

namespace Ritz.CApi;

/// <summary>ritz_result.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct Result(Complex Value, double LogValue, double Error, double RelativeError, int Steps, int Probes)
{
    public static Result OfVector(double error, double relativeError, int steps, int probes) => new(Complex.NaN, double.NaN, error, relativeError, steps, probes);
}
