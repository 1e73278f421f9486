namespace Ritz.Models;

/// <summary>Derivatives of the loss, or their errors.</summary>
/// <param name="LogLengthScales">By the log of each feature's length scale.</param>
/// <param name="LogOutputScale">By the log of the signal's variance.</param>
/// <param name="LogNoise">By the log of the noise's variance.</param>
/// <param name="Mean">By the constant mean.</param>
public sealed record LossGradient(
    IReadOnlyList<double> LogLengthScales, double LogOutputScale, double LogNoise, double Mean)
{
    /// <summary>By the parameters of each of <see cref="Hyperparameters.Terms"/>.</summary>
    public IReadOnlyList<KernelGradient> Terms { get; init; } = [];

    /// <summary>By each of <see cref="Hyperparameters.Slopes"/>.</summary>
    public IReadOnlyList<double> Slopes { get; init; } = [];

    /// <summary>Names the numbers of <see cref="ToArray"/>. Any slopes beyond the prior's are left out.</summary>
    internal static LossGradient Of(Hyperparameters prior, double[] numbers)
    {
        int at = 0;
        KernelGradient[] kernels = Array.ConvertAll(
            prior.Kernels, term => new KernelGradient(numbers[at..(at += term.LengthScales.Count)], numbers[at++]));
        return new(kernels[0].LogLengthScales, kernels[0].LogOutputScale, numbers[at], numbers[at + 1])
        {
            Terms = kernels[1..],
            Slopes = numbers[(at + 2)..(at + 2 + prior.Slopes.Count)],
        };
    }

    internal double[] ToArray() =>
    [
        .. LogLengthScales, LogOutputScale,
        .. Terms.SelectMany(term => term.LogLengthScales.Append(term.LogOutputScale)),
        LogNoise, Mean, .. Slopes,
    ];
}

/// <summary>Derivatives of the loss by one kernel's parameters, or their errors.</summary>
/// <param name="LogLengthScales">By the log of each length scale.</param>
/// <param name="LogOutputScale">By the log of the variance.</param>
public sealed record KernelGradient(IReadOnlyList<double> LogLengthScales, double LogOutputScale);

/// <summary>
/// The negative log marginal likelihood per row, (rᵀK⁻¹r + log det K)/2n + ½·log 2π with r = y − mean, and its
/// gradient. Errors are absolute. For Lanczos they are 95% half-widths that include truncation; for Cholesky, estimates
/// of rounding. How far Vecchia's approximation lies from the exact process is not known, so its errors are infinite.
/// </summary>
public sealed class Likelihood
{
    /// <param name="prior">Where it was taken.</param>
    /// <param name="rows">n.</param>
    /// <param name="quadratic">rᵀK⁻¹r, whose derivatives go on to the mean and the slopes.</param>
    /// <param name="logDet">log det K.</param>
    internal Likelihood(Hyperparameters prior, int rows, Term quadratic, Term logDet)
    {
        Loss = LossOf(quadratic.Value, logDet.Value, rows);
        Error = (quadratic.Error + logDet.Error) / (2 * rows);
        Gradient = Combine(quadratic.Gradient, logDet.Gradient);
        GradientError = Combine(quadratic.GradientErrors, logDet.GradientErrors);
        LogDetTerm = logDet;

        LossGradient Combine(double[] first, double[] second) =>
            LossGradient.Of(prior, [.. first.Select((own, p) => (own + second.ElementAtOrDefault(p)) / (2 * rows))]);
    }

    /// <summary>The loss, in nats per row.</summary>
    public double Loss { get; }

    /// <summary>The error of the loss.</summary>
    public double Error { get; }

    /// <summary>log det K.</summary>
    public double LogDet => LogDetTerm.Value;

    /// <summary>The error of log det K.</summary>
    public double LogDetError => LogDetTerm.Error;

    /// <summary>The gradient of the loss.</summary>
    public LossGradient Gradient { get; }

    /// <summary>The error of each entry of the gradient.</summary>
    public LossGradient GradientError { get; }

    /// <summary>The method that ran: Lanczos, Exact or Vecchia.</summary>
    public GaussianProcessMethod Method { get; internal init; }

    /// <summary>The most Lanczos steps that a probe took; 0 for the other methods.</summary>
    public int Steps { get; internal init; }

    /// <summary>The probes of the log determinant; 0 for the other methods.</summary>
    public int Probes { get; internal init; }

    /// <summary>The steps of conjugate gradients; 0 for the other methods.</summary>
    public int SolverSteps { get; internal init; }

    /// <summary>The neighbours of a point in Vecchia's factor, as the model or the preconditioner; or else 0.</summary>
    public int Neighbors { get; internal init; }

    /// <summary>For Vecchia's method, what twice as many neighbours would add to the loss. It is not a bound.</summary>
    public double? LossChange { get; internal set; }

    /// <summary>What Vecchia's method added to the noise because some points were too alike. It is usually 0.</summary>
    public double Jitter { get; internal init; }

    /// <summary>Whether the loss reached the tolerance. Vecchia's is <see cref="Status.Approximate"/>.</summary>
    public Status Status { get; internal set; }

    /// <inheritdoc cref="FormResult.Converged"/>
    public bool Converged => Status == Status.Converged;

    internal Term LogDetTerm { get; }

    /// <summary>The error as the loss of the model that ran, which may be Vecchia's.</summary>
    internal double OwnError => Method == GaussianProcessMethod.Vecchia ? 0 : Error;

    /// <summary>K⁻¹·r; null for Vecchia's method.</summary>
    internal double[]? Weights { get; init; }

    internal static double LossOf(double quadratic, double logDet, int rows) =>
        ((quadratic + logDet) / (2 * rows)) + (Math.Log(2 * Math.PI) / 2);
}

/// <summary>One of the likelihood's two terms, with its derivatives by the kernel matrix's parameters.</summary>
internal sealed record Term(double Value, double Error, double[] Gradient, double[] GradientErrors);
