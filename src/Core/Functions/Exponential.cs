using System.Numerics;

namespace Ritz.Functions;

internal sealed class Exponential(double t) : Function(t == 1 ? "exp" : $"exp:{Text.Of(t)}")
{
    internal override bool HasParameter => true;

    internal override double SmoothWidth => 0.125 / Math.Abs(t);

    internal override FunctionShape Shape => FunctionShape.Exponential(t);

    internal override MatrixFormula? Formula => new(FormulaFamily.Exp, t);

    internal override double LogScale(double lowest, double highest) => Math.Max(t * lowest, t * highest);

    internal override Complex Value(double x, double logScale) => Math.Exp((t * x) - logScale);

    internal override Complex ParameterDerivative(double x, double logScale) => x * Value(x, logScale).Real;

    internal override Complex DividedDifference(double x, double y, double logScale) =>
        t * Math.Exp(Math.Max(t * x, t * y) - logScale) * Elementary.ExpM1OverX(-Math.Abs(t * (x - y)));
}
