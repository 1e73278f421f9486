using System.CommandLine;

namespace Ritz.Cli;

/// <summary>The option that prints the planner's predictions in place of an answer.</summary>
internal sealed class ExplainFlag
{
    public Option<bool> Option { get; } =
        new("--explain") { Description = "Say what is predicted for each method, and run none." };

    /// <summary>Prints the predictions if they are asked for, and says whether it did.</summary>
    public bool TryPrint(Invocation call, ProblemInput input, Func<HermitianOperator, ProgressBar, Explanation> explain)
    {
        if (!call.Get(Option))
        {
            return false;
        }

        Explanation explanation = input is MatrixInput hermitian
            ? call.Compute(bar => explain(hermitian.Operator, bar))
            : throw new UsageException("--explain cannot be used with --general.");
        call.Print(new Report()
            .Add("choice", explanation.Choice)
            .Add("final", explanation.IsFinal)
            .Add("methods", explanation.Methods.Select(method => new Report()
                .Add("method", method.Method)
                .Add("seconds", method.Seconds, Report.Rough)
                .Add("megabytes", method.Bytes / (1 << 20) ?? double.NaN, Report.Rough)
                .Add("note", method.Note))));
        return true;
    }
}
