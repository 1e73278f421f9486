using System.CommandLine;
using System.Numerics;

namespace Ritz.Cli;

internal sealed class FormCommand
{
    private readonly MatrixFlags matrix = new(offersGeneral: true);
    private readonly RunFlags run = new();
    private readonly ExplainFlag explain = new();
    private readonly Option<string> function = MatrixFlags.Function(), left = MatrixFlags.Vector("--u", required: true);
    private readonly Option<string> right = MatrixFlags.Vector("--v", required: false);
    private readonly Option<string[]> directions = MatrixFlags.Directions();
    private readonly Option<string> gradient = MatrixFlags.Gradient();
    private readonly FamilyTable table = new();
    private readonly WeightsFlag weights = new();
    private readonly Option<BilinearMethod?> method = Flags.Choice(
        "--method", "How two vectors are handled. Default: auto.", ("auto", BilinearMethod.Auto), ("polarization", BilinearMethod.Polarization), ("two-sided", BilinearMethod.TwoSided));

    public static Command Create(Terminal terminal)
    {
        var c = new FormCommand();
        return terminal.Command(
            "form",
            "Compute u* f(A) v, and its derivatives.",
            c.Run,
            [
                c.function, c.left, c.right, c.directions, c.gradient, c.method, c.weights.Option, .. c.table.All,
                c.explain.Option, .. c.run.OfMatrix, .. c.run.All, .. c.matrix.All,
            ]);
    }

    /// <summary>A derivative that overflows is shown as such beside the log value, and does not end the run.</summary>
    private static Complex Along(FormResult form, Direction direction)
    {
        try
        {
            return direction.Derivative(form.Sensitivity);
        }
        catch (OverflowException)
        {
            return double.PositiveInfinity;
        }
    }

    private FormOptions Options(Invocation call, ProgressBar bar) =>
        run.Apply(call, new FormOptions { Method = call.Get(method) ?? BilinearMethod.Auto }, bar);

    private int Tabulate(Invocation call, ProblemInput input, FunctionFamily family, Operand u, Operand? v)
    {
        FormResult[] forms = input.NamingRows(() => call.Compute(bar => input.Forms(family, u, v, Options(call, bar))));
        Report report = table.Show(
            new(),
            call.Get(function)!,
            family,
            [.. forms.Select(f => new MemberRow(f.ComplexValue, f.LogValue, f.Error, f.Bounded, f.Status))],
            forms.Any(form => form.IsComplex));
        return call.Print(
            report.Add(forms[0].Solver), run.Outcome(call, forms.Max(f => f.Steps), forms.Max(f => f.Status)));
    }

    private int Run(Invocation call)
    {
        var family = FunctionFamily.Parse(call.Get(function)!);
        Function? f = weights.Single(call, family);
        table.Claim(call, family, isTabulated: f is null);
        string? gradientPath = call.OutputPath(gradient);
        ProblemInput input = matrix.ReadEither(call);
        Operand u = input.Vector(call.Get(left)!);
        Operand? v = call.Get(right) is string text ? input.Vector(text) : null;
        Direction[] along = input.FormDirections(directions);
        int stored = gradientPath is null ? 0 : input.Columns.Length;
        bool differentiates = along.Length > 0 || gradientPath is not null;
        if (explain.TryPrint(call, input, (a, bar) =>
            Spectral.Explain(a, Question.Form, f ?? family[0], differentiates, Options(call, bar))))
        {
            return ExitStatus.Done;
        }

        if (f is null)
        {
            return differentiates
                ? throw new UsageException("Derivatives need one function. Give --weights to sum over the family.")
                : Tabulate(call, input, family, u, v);
        }

        using FormResult form =
            input.NamingRows(() => call.Compute(bar => input.Form(f, u, v, differentiates, Options(call, bar))));
        Complex[] derivatives = call.Compute(_ => Array.ConvertAll(along, direction => Along(form, direction)));
        if (gradientPath is not null)
        {
            Operand entries = Operand.Zeros(stored, form.IsComplex || input.IsComplex);
            input.WriteGradient(gradientPath, call.Compute(_ =>
            {
                input.OnPattern(form.Sensitivity, entries);
                return entries;
            }));
        }

        bool isComplex = form.IsComplex || input.IsComplex || u.IsComplex;
        bool isHermitian = v is null && input is MatrixInput;
        Report report = new Report()
            .Add("value", Report.Number(form.ComplexValue, isComplex))
            .Add("error", form.Error, Report.Rough)
            .Add("bounded", form.Bounded)
            .Add("derivatives", derivatives.Select(
                (derivative, i) => Report.Number(derivative, isComplex || (along[i].IsComplex && !isHermitian))))
            .AddLogIfNeeded(form.ComplexValue, form.LogValue);
        if (differentiates)
        {
            report.Add("gradientRelativeError", form.Sensitivity.RelativeError, Report.Rough);
        }

        return call.Print(report.Add(form.Solver), run.Outcome(call, form.Steps, form.Status));
    }
}
