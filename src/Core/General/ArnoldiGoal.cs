using Ritz.Krylov;

namespace Ritz.General;

/// <summary>
/// The error of f(A)·v, of a form, or of a form and its gradient. Unless the residual gives a bound, it has to agree
/// with the change between depths. The effect of rounding is added to either.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="gradient">Whether there is a run from u beside that from v.</param>
/// <param name="direction">
/// For a form, u as a unit vector. Its error is that of the vector, which has no lucky zeros.
/// </param>
internal sealed class ArnoldiGoal(GeneralProblem problem, bool gradient, double[]? direction)
    : IGoal<ArnoldiFactorization>, IGoal<(ArnoldiFactorization Left, ArnoldiFactorization Right)>
{
    /// <summary>One random perturbation may by chance miss the direction that matters.</summary>
    private const int Perturbations = 2;

    /// <summary>
    /// While changes stall, rounding is measured at one check in so many, as it costs several solves.
    /// </summary>
    private const int StallPeriod = 4;

    /// <summary>A Ritz value with this residual is an eigenvalue of a matrix that is A but for rounding.</summary>
    private const double SettledResidual = 1e-13;

    /// <summary>
    /// A Ritz value may pass through the cut, but one that stays for so many checks and steps belongs there.
    /// </summary>
    private const int StubbornChecks = 6, StubbornSteps = 200;

    private readonly MatrixFunction f =
        new(problem.Formula, needsSlope: gradient, problem.Sample?.Value, problem.Options.CancellationToken);

    private readonly ResidualIntegral? integral = ResidualIntegral.For(problem, gradient);

    private Matrix overlaps = new(0, 1, problem.IsComplex), leftOverlaps = new(0, 1, problem.IsComplex);
    private int checks, checksOutside;

    /// <summary>In the order of <see cref="ProjectedProblem"/>.</summary>
    public PartError[] Parts { get; } = gradient ? [new(), new(), new()] : [new()];

    /// <summary>v as a unit vector, if the form may also be taken from the run from u.</summary>
    public double[]? LeftDirection { get; init; }

    public bool ChecksAreCheap => false;

    public Verdict Check(ArnoldiFactorization factorization, bool isFinal) => Check(null, factorization, isFinal);

    public Verdict Check((ArnoldiFactorization Left, ArnoldiFactorization Right) factorization, bool isFinal) =>
        Check(factorization.Left, factorization.Right, isFinal);

    private static int Earlier(int steps) => steps - Math.Max(2, steps / 6);

    /// <summary>|unit*·V·y|. The overlaps V*·unit are kept from check to check.</summary>
    private static double FormMagnitude(ArnoldiFactorization run, double[] unit, ref Matrix overlaps, Matrix y)
    {
        int known = overlaps.Rows;
        overlaps = overlaps.Resized(run.Steps, 1).Put(known, 0, run.Basis.Overlaps(unit, known, run.Steps - known));
        return run.Steps == 0 ? 0 : (overlaps.Transposed().Conjugated() * y).Norm;
    }

    private Verdict Check(ArnoldiFactorization? left, ArnoldiFactorization right, bool final)
    {
        var projected = new ProjectedProblem(f, problem.Formula.Shift, right, left);
        if (projected.Solve() is not { } values)
        {
            RequireHope(projected, final);
            return Verdict.Unknown;
        }

        // Time steps take over from a run that is cut short, so its error is only of use if it is small.
        final &= !(problem.DividesTime && problem.IsShort(projected.Steps));
        bool isExact = projected.IsExact, isBound = integral is { IsProven: true } && !f.ReachedLeft;
        if (final && !isExact && !isBound)
        {
            Recall(projected);
        }

        (checks, checksOutside) = (checks + 1, 0);
        for (int i = 0; i < Parts.Length; i++)
        {
            Parts[i].Advance(values[i], isExact);
        }

        double[] magnitudes = Magnitudes(left, right);
        Verdict Judge(int i) =>
            problem.Judge(Parts[i].Error, magnitudes[i], Parts[i].IsExhausted, Exponent(i, left, right));
        bool IsNear(PartError part, int i) =>
            !Judge(i).WantsSteps || part.IsNearRounding || (part.IsStalled && checks % StallPeriod == 0);
        Verdict Overall() => Enumerable.Range(0, Parts.Length).Select(Judge).Aggregate((all, one) => all.And(one));
        if (!final && !Parts.Select(IsNear).All(isNear => isNear))
        {
            return Overall();
        }

        foreach ((int i, double logError) in (isExact ? [] : integral?.LogErrors(right, left) ?? []).Index())
        {
            Parts[i].TakeResidual(logError, isBound);
        }

        // Measuring rounding costs several solves, and would not make up for a large residual.
        if (final || !Parts.Where((part, i) => Judge(i).WantsSteps && part.IsResidualAboveRounding).Any())
        {
            Measure(projected, isExact);
        }

        Verdict verdict = Overall();
        return verdict with { Bounded = isBound && double.IsFinite(verdict.RelativeError) };
    }

    /// <summary>What each part's error is relative to: its own norm, or the form if it gives that.</summary>
    private double[] Magnitudes(ArnoldiFactorization? left, ArnoldiFactorization right)
    {
        double[] magnitudes = Array.ConvertAll(Parts, part => part.Norm);
        if (direction is not null)
        {
            int part = FormPart(left, right);
            Matrix y = Parts[part].Value.Mantissa;
            magnitudes[part] = part == ProjectedProblem.Vector
                ? FormMagnitude(right, direction, ref overlaps, y)
                : FormMagnitude(left!, LeftDirection!, ref leftOverlaps, y);
        }

        return magnitudes;
    }

    /// <summary>The form is taken from the shorter vector, for unit start vectors, since that rounds less.</summary>
    private int FormPart(ArnoldiFactorization? left, ArnoldiFactorization right) =>
        left is not null && LeftDirection is not null
        && Parts[ProjectedProblem.LeftVector].Value.LogNorm - Math.Log(left.StartNorm)
            < Parts[ProjectedProblem.Vector].Value.LogNorm - Math.Log(right.StartNorm)
            ? ProjectedProblem.LeftVector
            : ProjectedProblem.Vector;

    /// <summary>The power of two of the part that may stop on an absolute tolerance, and null for the others.</summary>
    private double? Exponent(int part, ArnoldiFactorization? left, ArnoldiFactorization right) =>
        part != FormPart(left, right) ? null
        : part == ProjectedProblem.Vector ? Parts[part].Value.Exponent
        : Parts[part].Value.Exponent + Math.Log2(right.StartNorm) - Math.Log2(left!.StartNorm);

    /// <summary>
    /// A fixed depth has had no check before, and a limit may come too soon after one for a change to show.
    /// </summary>
    private void Recall(ProjectedProblem projected)
    {
        foreach (int depth in (ReadOnlySpan<int>)[Earlier(Earlier(projected.Steps)), Earlier(projected.Steps)])
        {
            ScaledMatrix[] values = (depth > 0 ? projected.At(depth).Solve() : null) ?? [];
            for (int i = 0; i < values.Length; i++)
            {
                Parts[i].Advance(values[i], isExact: false);
            }
        }
    }

    private void Measure(ProjectedProblem projected, bool isExact)
    {
        var random = new Random(checks);
        ScaledMatrix[]? extended = isExact || integral is not null ? null : projected.SolveExtended();
        ScaledMatrix[]?[] perturbed =
            [.. Enumerable.Range(0, Perturbations).Select(_ => projected.SolvePerturbed(random))];
        for (int i = 0; i < Parts.Length; i++)
        {
            Parts[i].Measure(extended?[i], [.. perturbed.Select(parts => parts?[i])], isExact);
        }
    }

    /// <summary>Ritz values fill the field of values, which may reach the cut though the spectrum does not.</summary>
    private void RequireHope(ProjectedProblem projected, bool final)
    {
        (Offence offence, double residual) = projected.Offender() ?? (default, double.PositiveInfinity);
        bool settled = residual <= SettledResidual;
        if (settled || final || (++checksOutside >= StubbornChecks && projected.Steps >= StubbornSteps))
        {
            double value = offence.Eigenvalue.Real;
            string finding = settled
                ? $"The {(problem.Formula.Shift == 0 ? "" : "shifted ")}matrix has an eigenvalue"
                : $"After {projected.Steps} steps there is still an eigenvalue estimate";
            throw new DomainException(
                $"{finding} near {Text.Of(value, "G6")}, where the function is not defined. "
                + "A logarithm or a root allows none on the real axis at or below 0, and an inverse none at 0.",
                value);
        }
    }
}
