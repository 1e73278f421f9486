namespace Ritz.General;

/// <summary>
/// Follows one part of the projected problem from check to check, and estimates its error in the units of its mantissa.
/// </summary>
internal sealed class PartError
{
    /// <summary>The residual and the perturbations are estimates of typical cases, which an error may exceed.</summary>
    private const double Safety = 4;

    /// <summary>Changes that fall more slowly than this, or not at all, are taken to fall by this ratio.</summary>
    private const double SlowestRatio = 0.9;

    /// <summary>Changes that fall more slowly than this may be rounding.</summary>
    private const double StalledRatio = 0.25;

    /// <summary>
    /// How far rounding may have grown since it was last measured, or lie above what the residual can show.
    /// </summary>
    private const double RoundingSpread = 100;

    private const double NoDigit = 0.5;

    /// <summary>Rounding that stays far above its least for more checks than this belongs to the problem.</summary>
    private const int MostStrays = 3;

    private double relativeChange = double.PositiveInfinity, ratio = 1;
    private double relativeRounding = Rounding.Double, relativeResidual = double.PositiveInfinity;
    private double leastRounding = double.PositiveInfinity;
    private (ScaledMatrix Value, double Norm, double Error)? best;
    private int strays;
    private bool started, isBound;

    /// <summary>The error that a <see cref="ResidualIntegral"/> gives at this depth, if it was asked.</summary>
    private double? integrated;

    public ScaledMatrix Value { get; private set; }

    public double Norm { get; private set; }

    public double Error { get; private set; }

    /// <summary>Whether only rounding is left in the error.</summary>
    public bool IsExhausted { get; private set; }

    public bool IsStalled => ratio > StalledRatio;

    /// <summary>Whether the latest change could be rounding.</summary>
    public bool IsNearRounding => relativeChange <= RoundingSpread * relativeRounding;

    public bool IsResidualAboveRounding => integrated > RoundingSpread * relativeRounding * Norm;

    /// <summary>The last change, which is the error of the check before; or more, if changes fall slowly.</summary>
    private double Trend => relativeChange * Math.Max(1, 2 * ratio / (1 - ratio));

    /// <summary>Takes the value at a new depth. The error then rests on the changes alone.</summary>
    public void Advance(ScaledMatrix value, bool isExact)
    {
        Norm = value.Mantissa.Norm;
        double change = isExact ? 0 : started ? Scaled.Ratio(value.DistanceTo(Value), Norm) : double.PositiveInfinity;
        ratio = change < SlowestRatio * relativeChange && double.IsFinite(relativeChange)
            ? change / relativeChange
            : SlowestRatio;
        (Value, relativeChange, started, IsExhausted, integrated, isBound) = (value, change, true, false, null, false);
        Error = Absolute(Trend);
    }

    /// <summary>Takes the log of the error that the residual allows. A bound needs no second opinion.</summary>
    public void TakeResidual(double logError, bool isProven)
    {
        double error = Math.Exp(logError - (Value.Exponent * Math.Log(2)));
        error = double.IsNaN(error) ? double.PositiveInfinity : error;
        (integrated, isBound) = (error, isProven);
        Error = isBound ? error : Math.Max(Error, Absolute(Scaled.Ratio(error, Norm)));
    }

    /// <summary>
    /// Completes the error with the residual and with rounding. A null stands for a solve that left the domain.
    /// </summary>
    public void Measure(ScaledMatrix? extended, ScaledMatrix?[] perturbed, bool isExact)
    {
        double moved = perturbed.Max(other => other is { } value ? Value.DistanceTo(value) : double.PositiveInfinity);
        double rounding = (Safety * moved)
            + (Rounding.Double * Norm * (Value.Mantissa.Rows + Safety + Math.Abs(Value.Exponent)));
        double change = isBound ? 0 : relativeChange * Norm, before = relativeResidual;
        relativeRounding = Scaled.Ratio(rounding, Norm);
        if (integrated is double truncation)
        {
            IsExhausted = double.IsFinite(rounding) && change <= rounding && Safety * truncation <= rounding;
            Error = (change <= rounding && truncation <= rounding ? Math.Max(change, truncation) : Error) + rounding;
            return;
        }

        double residual = isExact ? 0 : extended is { } longer ? Tail(longer) : double.PositiveInfinity;
        relativeResidual = Scaled.Ratio(residual, Norm);
        bool residualIsNoise = residual <= rounding
            || (residual <= RoundingSpread * rounding && relativeResidual > before / 2);

        // A stray Ritz value magnifies both rounding and the residual, and later steps will move it.
        leastRounding = Math.Min(leastRounding, relativeRounding);
        strays = relativeRounding > Math.Min(NoDigit, RoundingSpread * leastRounding) ? strays + 1 : 0;
        bool isStray = strays is > 0 and <= MostStrays || Safety * relativeResidual >= NoDigit;
        IsExhausted = isExact || (double.IsFinite(rounding) && change <= rounding && residualIsNoise && !isStray);
        Error = Math.Max(change <= rounding ? change : Absolute(Trend), Absolute(Safety * relativeResidual)) + rounding;
        KeepBest();
    }

    /// <summary>An earlier depth may have rounded less. It serves in the end, if the last one bears it out.</summary>
    private void KeepBest()
    {
        if (best is not (ScaledMatrix value, double norm, double error) || Error / Norm <= error / norm)
        {
            best = (Value, Norm, Error);
        }
        else if (IsExhausted && value.DistanceTo(Value) <= error)
        {
            (Value, Norm, Error) = (value, norm, error);
        }
    }

    /// <summary>A value without one right digit says nothing of the true size, and so nothing of the error.</summary>
    private double Absolute(double relative) => relative < NoDigit ? relative * Norm : double.PositiveInfinity;

    /// <summary>The norm of what lies beyond this part's own rows and columns.</summary>
    private double Tail(ScaledMatrix extended)
    {
        Matrix tail = extended.Mantissa.Copy().Put(0, 0, new(Value.Mantissa.Rows, Value.Mantissa.Columns, true));
        return tail.Norm == 0 ? 0 : tail.Norm * double.Exp2(extended.Exponent - Value.Exponent);
    }
}
