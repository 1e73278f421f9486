namespace Ritz;

/// <summary>
/// A system in equilibrium at one temperature. Each error is a 95% half-width that includes truncation, or rounding for
/// the direct solver. Nothing here overflows, however low the temperature.
/// </summary>
public sealed class ThermalResult
{
    private readonly double[] means, errors;

    /// <summary>The energy comes last among the means and their errors.</summary>
    internal ThermalResult(double beta, (double Value, double Error) logPartition, double[] means, double[] errors) =>
        (Beta, (LogPartition, LogPartitionError), this.means, this.errors) = (beta, logPartition, means, errors);

    /// <summary>The inverse temperature β.</summary>
    public double Beta { get; }

    /// <summary>log Z, for Z = tr exp(−β·H).</summary>
    public double LogPartition { get; }

    /// <summary>Its error, which is about the relative error of Z.</summary>
    public double LogPartitionError { get; }

    /// <summary>−log Z/β.</summary>
    public double FreeEnergy => -LogPartition / Beta;

    /// <summary>Its error.</summary>
    public double FreeEnergyError => LogPartitionError / Math.Abs(Beta);

    /// <summary>The average of H itself.</summary>
    public double Energy => means[^1];

    /// <summary>Its error.</summary>
    public double EnergyError => errors[^1];

    /// <summary>tr O·exp(−β·H)/Z for each observable O.</summary>
    public ReadOnlySpan<double> Averages => means.AsSpan(..^1);

    /// <summary>The error of each ratio itself.</summary>
    public ReadOnlySpan<double> AverageErrors => errors.AsSpan(..^1);

    /// <inheritdoc cref="TraceResult.Solver"/>
    public Solver Solver { get; internal init; } = Solver.Lanczos;

    /// <inheritdoc cref="TraceResult.Probes"/>
    public int Probes { get; internal init; }

    /// <inheritdoc cref="TraceResult.Steps"/>
    public int Steps { get; internal init; }

    /// <summary>Whether Z, the energy and every average reached the tolerance.</summary>
    public Status Status { get; internal init; }

    /// <inheritdoc cref="FormResult.Converged"/>
    public bool Converged => Status == Status.Converged;
}
