using System.Numerics;
using System.Runtime.InteropServices;
using Ritz.Models;

namespace Ritz.CApi;

/// <summary>ritz_result. Its layout is final.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct Result(
    Complex Value, double LogValue, double Error, double RelativeError, int Steps, int Probes);

/// <summary>ritz_details. A new field goes at the end.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct Details(nuint StructSize, int Bounded, Solver Solver, double GradientRelativeError)
{
    /// <summary>The size in the first release that had it.</summary>
    public const int Smallest = 24;
}

/// <summary>Where a call describes its answer. It is made before the work starts, which checks both places.</summary>
internal readonly unsafe struct Report
{
    private readonly Result* result;
    private readonly Details* details;

    public Report(Result* result, Options* options)
    {
        _ = Arrays.One(result);
        this.result = result;
        details = Options.Read(options).Details;
        if (details is not null && details->StructSize is < Details.Smallest or > Options.Absurd)
        {
            throw new ArgumentException("The details' struct_size is wrong. Set it to sizeof(ritz_details).");
        }
    }

    /// <summary>For places of the library's own.</summary>
    public Report(Result* result, Details* details)
    {
        this.result = result;
        this.details = details;
    }

    public Status Write(FormResult form, bool hasGradient)
    {
        *result = new(form.ComplexValue, form.LogValue, form.Error, form.RelativeError, form.Steps, 0);
        Describe(form.Bounded, form.Solver, hasGradient ? form.Sensitivity.RelativeError : double.NaN);
        return form.Status;
    }

    public Status Write(ApplyResult vector)
    {
        *result = new(Complex.NaN, double.NaN, vector.Error, vector.RelativeError, vector.Steps, 0);
        Describe(vector.Bounded, vector.Solver, double.NaN);
        return vector.Status;
    }

    public Status Write(TraceResult trace, bool hasGradient)
    {
        *result = new(trace.ComplexValue, trace.LogValue, trace.Error, trace.RelativeError, trace.Steps, trace.Probes);
        Describe(trace.Bounded, trace.Solver, hasGradient ? trace.GradientRelativeError : double.NaN);
        return trace.Status;
    }

    public Status Write(DiagonalResult diagonal)
    {
        *result = new(Complex.NaN, double.NaN, diagonal.Error, diagonal.RelativeError, diagonal.Steps, diagonal.Probes);
        Describe(diagonal.Bounded, diagonal.Solver, double.NaN);
        return diagonal.Status;
    }

    public Status Write(Centralities found)
    {
        (double error, double relative) = (found.Nodes.Max(n => n.Error), found.Nodes.Max(n => n.RelativeError));
        *result = new(Complex.NaN, double.NaN, error, relative, found.Steps, 0);
        Describe(double.IsFinite(relative), Solver.Lanczos, double.NaN);
        return found.Status;
    }

    /// <summary>For any other answer from Lanczos runs. Its errors are not claimed to be bounds.</summary>
    public void Write(Result numbers, double gradientRelativeError = double.NaN)
    {
        *result = numbers;
        Describe(bounded: false, Solver.Lanczos, gradientRelativeError);
    }

    /// <summary>An older program gets the fields that it knows. A newer one gets zero in its further ones.</summary>
    private void Describe(bool bounded, Solver solver, double gradientRelativeError)
    {
        if (details is not null)
        {
            var known = new Details(details->StructSize, bounded ? 1 : 0, solver, gradientRelativeError);
            var bytes = new Span<byte>(details, (int)known.StructSize);
            bytes.Clear();
            new ReadOnlySpan<byte>(&known, Math.Min(bytes.Length, sizeof(Details))).CopyTo(bytes);
        }
    }
}
