using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace Ritz.Cli;

/// <summary>trace and logdet, which differ in having a function or a preconditioner.</summary>
internal sealed class TraceCommand(bool isLogDet)
{
    /// <summary>What the library aims for in a value and in a gradient unless it is given tolerances.</summary>
    private const double UsualTolerance = 5e-4, UsualGradientGoal = 0.02;

    private readonly MatrixFlags matrix = new(offersGeneral: isLogDet);
    private readonly ProbeFlags probes = new();
    private readonly Option<string> function = MatrixFlags.Function(), gradient = MatrixFlags.Gradient();
    private readonly Option<string[]> directions = MatrixFlags.Directions();
    private readonly Option<Scaling?> scaling = Flags.Choice<Scaling>(
        "--precondition", "Scale by the diagonal first. Default: jacobi.");
    private readonly PseudoFlag pseudo = new();
    private readonly ExplainFlag explain = new();
    private readonly WeightsFlag weights = new();
    private readonly FamilyTable table = new();
    private readonly Option<string[]> observable =
        new("--observable") { HelpName = "MATRIX", Description = "Find tr O f(A) for this Hermitian matrix O." };

    private enum Scaling
    {
        Jacobi,
        None,
    }

    private IEnumerable<Symbol> Own => isLogDet
        ? [scaling, .. pseudo.All, explain.Option]
        : [function, observable, weights.Option, .. table.All, explain.Option];

    public static Command CreateTrace(Terminal terminal) =>
        new TraceCommand(isLogDet: false).Create(terminal, "trace", "Find tr f(A), and its derivatives.");

    public static Command CreateLogDet(Terminal terminal) =>
        new TraceCommand(isLogDet: true).Create(terminal, "logdet", "Find log det A, and its derivatives.");

    /// <summary>G from the gradient of a matrix's parameters: for a complex entry, G = ∂φ/∂Re − i·∂φ/∂Im.</summary>
    private static Operand OnPattern(TraceResult result, ProblemInput a)
    {
        Complex Parameter(int p) => new(result.Gradient[p], result.IsComplex ? result.ImaginaryGradient[p] : 0);
        Complex Entry(int k) =>
            a.IsComplex ? Parameter(2 * k) - (Complex.ImaginaryOne * Parameter((2 * k) + 1)) : Parameter(k);
        return a.IsComplex || result.IsComplex
            ? new(null, [.. Enumerable.Range(0, a.Columns.Length).Select(Entry)])
            : new(result.Gradient.ToArray(), null);
    }

    private Command Create(Terminal terminal, string name, string description) =>
        terminal.Command(
            name,
            description,
            Run,
            [.. Own, directions, gradient, probes.GradientTolerance, .. probes.All, MpiJob.Flag(), .. matrix.All]);

    private TraceOptions Options(Invocation call, ProgressBar bar)
    {
        TraceOptions options = probes.Options(call, bar, UsualTolerance);
        return options with
        {
            Solver = RunFlags.Implied(options.Solver, call.Get(scaling)),
            Preconditioner = call.Get(scaling) == Scaling.None ? Preconditioner.None : Preconditioner.Jacobi,
        };
    }

    private TraceResult? Solve(Invocation call, GeneralInput input, bool wantsGradient)
    {
        GeneralMatrix[] along = pseudo.IsGiven(call) || call.Get(explain.Option)
            ? throw new UsageException("--pseudo, --null-space and --explain cannot be used with --general.")
            : input.Directions(directions);
        return input.NamingRows(() => call.Estimate(
            bar => Options(call, bar),
            options => wantsGradient
                ? Spectral.LogAbsDetWithGradient(input.Operator, options, along)
                : Spectral.LogAbsDet(input.Operator, options, along),
            _ => throw new UsageException("--mpi cannot be used with --general.")));
    }

    private TraceResult? Solve(Invocation call, MatrixInput input, Function f, bool wantsGradient)
    {
        HermitianOperator[] along = input.Directions(directions);
        if (wantsGradient)
        {
            // Pauli terms have no stored entries, which is better said before the work.
            _ = input.Matrix;
        }

        // A Laplacian's value alone is that of a grounded matrix, which either solver takes.
        HermitianOperator a = isLogDet ? pseudo.Operator(call, input) : input.Operator;
        bool needsFactor = pseudo.HasBasis(call) || wantsGradient || along.Length > 0;
        NullBasis? nullSpace = needsFactor ? pseudo.Basis(call, input) : null;
        a = pseudo.IsGiven(call) && nullSpace is null ? GraphMatrix.Grounded(input.Matrix, input.NullVector) : a;
        if (explain.TryPrint(call, input, (_, bar) => Spectral.Explain(
            a,
            isLogDet ? Question.LogDet : Question.Trace,
            f,
            wantsGradient,
            PseudoFlag.Planned(Options(call, bar) with { Directions = along }, nullSpace))))
        {
            return null;
        }

        return input.NamingRows(() => call.Estimate(
            bar => Options(call, bar) with { Directions = along },
            options => (isLogDet, wantsGradient) switch
            {
                _ when nullSpace is not null => Spectral.PseudoLogDet(a, nullSpace, wantsGradient, options),
                (true, false) => Spectral.LogDet(a, options),
                (true, true) => Spectral.LogDetWithGradient(a, options),
                (false, false) => Spectral.Trace(a, f, options),
                (false, true) => Spectral.TraceWithGradient(a, f, options),
            },
            options => nullSpace is not null ? throw new UsageException(PseudoFlag.NotShared)
                : isLogDet ? ProbeEstimator.ForLogDet(a, wantsGradient, options)
                : ProbeEstimator.ForTrace(a, f, wantsGradient, options)));
    }

    private TraceResult[] Solve(Invocation call, MatrixInput input, IReadOnlyList<Function> family)
    {
        HermitianOperator? observed = call.Get(observable) is [_, _, ..]
            ? throw new UsageException("A trace takes one observable.")
            : input.Directions(observable).FirstOrDefault();
        return input.NamingRows(() => call.Estimate(
            bar => Options(call, bar),
            options => Spectral.Traces(input.Operator, family, observed, options),
            _ => throw new UsageException("--mpi needs one function and no observable.")))!;
    }

    private int Tabulate(Invocation call, FunctionFamily family)
    {
        TraceResult[] all = Solve(call, matrix.Read(call), family);
        Report report = table.Show(
            new(),
            call.Get(function)!,
            family,
            [.. all.Select(x => new MemberRow(x.ComplexValue, x.LogValue, x.Error, x.Bounded, x.Status))],
            family.Any(f => f.IsComplex));
        report.Add("probes", all[0].Probes).Add(all[0].Solver);
        return call.Print(report, probes.Outcome(call, all[0].Steps, all.Max(x => x.Status)));
    }

    private int Run(Invocation call)
    {
        var family = FunctionFamily.Parse(isLogDet ? "log" : call.Get(function)!);
        Function? f = weights.Single(call, family);
        bool isObserved = call.Get(observable) is [_, ..];
        table.Claim(call, family, isTabulated: f is null);
        string? gradientPath = call.OutputPath(gradient);
        double? gradientTolerance = call.Get(probes.GradientTolerance);
        bool differentiates = gradientPath is not null || call.Get(directions) is [_, ..];
        if (gradientTolerance is not null && !differentiates)
        {
            throw new UsageException("--gradient-tol needs --gradient or --direction.");
        }

        if ((f is null || isObserved) && (differentiates || call.Get(explain.Option)))
        {
            throw new UsageException(
                "Derivatives and --explain need one function and no observable. --weights sums over a family.");
        }

        if (f is null)
        {
            return Tabulate(call, family);
        }

        ProblemInput input = matrix.ReadEither(call);
        TraceResult? result = input is GeneralInput general
            ? Solve(call, general, gradientPath is not null)
            : isObserved ? Solve(call, (MatrixInput)input, [f])[0]
            : Solve(call, (MatrixInput)input, f, gradientPath is not null);
        if (result is null)
        {
            return ExitStatus.Done;
        }

        if (gradientPath is not null)
        {
            input.WriteGradient(gradientPath, OnPattern(result, input));
        }

        Report report = new Report()
            .Add("value", Report.Number(result.ComplexValue, result.IsComplex))
            .Add("error", result.Error, Report.Rough)
            .Add("bounded", result.Bounded)
            .Add(
                "derivatives",
                result.Derivatives.ToArray().Select(derivative => Report.Number(derivative, result.IsComplex)))
            .Add("derivativeErrors", result.DerivativeErrors.ToArray(), Report.Rough)
            .AddLogIfNeeded(result.ComplexValue, result.LogValue);
        if (differentiates)
        {
            report.Add("gradientRelativeError", result.GradientRelativeError, Report.Rough);
        }

        if (gradientTolerance is null && result.GradientRelativeError > UsualGradientGoal)
        {
            call.Note(string.Create(
                CultureInfo.InvariantCulture,
                $"The derivatives have a relative error of {result.GradientRelativeError:G2}, above the usual aim of "
                + $"{UsualGradientGoal}. --gradient-tol makes an accuracy a requirement."));
        }

        Outcome outcome = probes.Outcome(call, result.Steps, result.Status) with
        {
            OnlyGradientFellShort = result.GradientRelativeError > gradientTolerance
                && result.RelativeError <= (call.Get(probes.Tolerance) ?? UsualTolerance),
        };
        return call.Print(report.Add("probes", result.Probes).Add(result.Solver), outcome);
    }
}
