namespace Ritz;

/// <summary>The spacing of floating-point numbers at 1.</summary>
internal static class Rounding
{
    public const double Double = 2.220446049250313e-16;

    public const double Single = 1.1920928955078125e-7;
}
