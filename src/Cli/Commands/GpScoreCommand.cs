using System.CommandLine;
using Ritz.Models;

namespace Ritz.Cli;

internal sealed class GpScoreCommand
{
    private readonly GpFlags flags = new();
    private readonly GpColumnFlags columns = new();
    private readonly GpPriorFlags prior = new();

    public static Command Create(Terminal terminal)
    {
        var command = new GpScoreCommand();
        return terminal.Command(
            "score",
            "The negative log marginal likelihood per row, and its gradient.",
            command.Run,
            [.. command.columns.All, .. command.prior.All, .. command.flags.All]);
    }

    private static Report Describe(LossGradient gradient, int digits)
    {
        var report = new Report();
        GpPriorFlags.AddKernels(
            report,
            [new(gradient.LogLengthScales, gradient.LogOutputScale), .. gradient.Terms],
            (Report into, KernelGradient by) => into
                .Add("logLengthscales", by.LogLengthScales, digits)
                .Add("logOutputscale", by.LogOutputScale, digits));
        report.Add("logNoise", gradient.LogNoise, digits).Add("mean", gradient.Mean, digits);
        return gradient.Slopes.Count > 0 ? report.Add("slopes", gradient.Slopes, digits) : report;
    }

    private int Run(Invocation call)
    {
        GpRows rows = columns.Read(call, flags);
        TrainingData data = rows.ForTraining(rows.Measure(rows.Usable), rows.Usable);
        Hyperparameters hyperparameters = prior.Prior(call, data.Columns);
        Likelihood result = call.Compute(bar => GaussianProcess.Score(data, hyperparameters, flags.Options(call, bar)));
        Report report = new Report()
            .Add("loss", result.Loss)
            .Add("error", result.Error, Report.Rough)
            .Add("logdet", result.LogDet)
            .Add("logdetError", result.LogDetError, Report.Rough)
            .Add("gradient", Describe(result.Gradient, digits: 6))
            .Add("gradientErrors", Describe(result.GradientError, Report.Rough))
            .Add("features", rows.Features.Select(feature => feature.Name))
            .Add("rows", data.Rows);
        return flags.Print(call, report, result, result.Status);
    }
}
