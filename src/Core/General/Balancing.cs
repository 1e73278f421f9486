using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Krylov;
using Ritz.Operators;

namespace Ritz.General;

/// <summary>
/// B = D⁻¹·A·D for a diagonal D that gives each row about the length of its column (Osborne). If the unknowns are in
/// unlike units, as a wave's positions and velocities are, B has a far smaller norm, and exp(t·B) loses fewer digits.
/// </summary>
/// <param name="matrix">B.</param>
/// <param name="scales">D, as powers of two of which the largest is 1.</param>
internal sealed class Balancing(GeneralMatrix matrix, double[] scales)
{
    /// <summary>Below this size of t·A, rounding and stray Ritz values do no harm.</summary>
    private const double Harmless = 100;

    /// <summary>The largest entry has to fall by this factor, and D may spread by the square of its fall.</summary>
    private const double LeastGain = 8;

    private const int MostSweeps = 20;

    /// <summary>D·y is shorter than y and its error need not be, so a run leaves this much room.</summary>
    private const double Room = 4;

    private static readonly ConditionalWeakTable<GeneralMatrix, Balancing?> Known = [];

    /// <summary>Null unless the problem is the exponential of a stored matrix, and balancing helps it.</summary>
    public static Balancing? For(GeneralProblem problem) =>
        problem.StoredExponent > Harmless ? Known.GetValue((GeneralMatrix)problem.Operator, Find) : null;

    /// <summary>exp(t·A)·v as D·exp(t·B)·D⁻¹·v. With a direction, the error is only that of the form.</summary>
    public Solution Solve(GeneralProblem problem, InputVector v, double[]? direction)
    {
        InputVector start = new(Scale(v.Numbers, power: -1), v.IsComplex);
        GeneralProblem balanced = (problem with { Operator = matrix }).From(start);
        if (direction is not null)
        {
            InputVector u = new(Scale(direction, power: 1), problem.IsComplex);
            double length = Vectors.Norm(u.Numbers, threads: 1);
            Solution y = VectorSolver.ByArnoldi(
                balanced with { LogUnit = problem.LogUnit + Math.Log(length) },
                start,
                Solution.Direction(u, problem.IsComplex));
            return y with { Numbers = Scale(y.Numbers, power: 1), Error = length * y.Error };
        }

        double tolerance = problem.Tolerance / Room;
        for (int steps = 0; ;)
        {
            Solution y = VectorSolver.ByArnoldi(balanced.To(tolerance), start, null);
            Solution x = y with { Numbers = Scale(y.Numbers, power: 1), Steps = steps += y.Steps };
            Verdict verdict = problem.Judge(x.Error, x.Norm, y.Verdict.Status == Status.RoundingLimit, x.Exponent);
            if (!verdict.WantsSteps || y.Verdict.WantsSteps)
            {
                return x with { Verdict = verdict };
            }

            tolerance = Math.Min(tolerance, problem.Tolerance * x.Norm / y.Norm) / Room;
        }
    }

    private static Balancing? Find(GeneralMatrix a)
    {
        double[] logs = new double[a.Size];
        double largest = a.LargestEntry;
        int sweeps = 0;
        while (sweeps < MostSweeps && Sweep(a, largest, logs))
        {
            sweeps++;
        }

        if (sweeps == 0)
        {
            return null;
        }

        double top = logs.Max();
        double[] scales = Array.ConvertAll(logs, log => double.Exp2(Math.Round(log - top)));
        CsrArrays b = a.Arrays.Copy();
        foreach ((int k, int row) in b.Rows().Index())
        {
            b.Real[k] *= scales[b.Columns[k]] / scales[row];
            b.Imaginary?[k] *= scales[b.Columns[k]] / scales[row];
        }

        double gain = largest / (Vectors.MaxMagnitude<double>(b.Real) + Vectors.MaxMagnitude<double>(b.Imaginary));
        return gain >= LeastGain && scales.Min() * gain * gain >= 1
            ? new(a.OnSamePattern(b.Real, b.Imaginary), scales)
            : null;
    }

    /// <summary>
    /// Moves every log₂ of D at once, each half way since its neighbours move too, and says whether any moved far. The
    /// diagonal counts in the lengths, which keeps a triangle from being scaled without end (James, Langou and Lowery).
    /// </summary>
    [MethodImpl(Jit.Loop)]
    private static bool Sweep(GeneralMatrix a, double largest, double[] logs)
    {
        double[] scales = Array.ConvertAll(logs, double.Exp2), rows = new double[a.Size], columns = new double[a.Size];
        for (int i = 0; i < a.Size; i++)
        {
            for (int k = a.RowStarts[i]; k < a.RowStarts[i + 1]; k++)
            {
                double size = a.Entry(k).Magnitude / largest * (scales[a.Columns[k]] / scales[i]);
                rows[i] += size * size;
                columns[a.Columns[k]] += size * size;
            }
        }

        bool moved = false;
        for (int i = 0; i < a.Size; i++)
        {
            double change = double.IsNormal(rows[i] / columns[i]) ? Math.Log2(rows[i] / columns[i]) / 8 : 0;
            (logs[i], moved) = (logs[i] + change, moved || Math.Abs(change) > 0.25);
        }

        return moved;
    }

    private double[] Scale(ReadOnlySpan<double> x, int power)
    {
        double[] scaled = new double[x.Length];
        for (int k = 0, parts = x.Length / scales.Length; k < x.Length; k++)
        {
            scaled[k] = power > 0 ? x[k] * scales[k / parts] : x[k] / scales[k / parts];
        }

        return scaled;
    }
}
