using System.Runtime.InteropServices;

namespace Ritz.Functions;

/// <summary>
/// A custom function whose callbacks take arrays, because each call is dear. Inside a <see cref="Batch"/>, the points
/// that were announced are evaluated together. Any other point is a call of its own.
/// </summary>
internal sealed class VectorizedFunction(ArrayFunction value, ArrayFunction derivative) : CustomFunction
{
    [ThreadStatic]
    private static Batch? current;

    private readonly ArrayFunction value = value, derivative = derivative;

    /// <summary>This thread's batch, if it is one of this function.</summary>
    public Batch? Open => current?.Function == this ? current : null;

    internal override void RealValues(ReadOnlySpan<double> points, Span<double> values) => value(points, values);

    protected override double ValueAt(double x) => Open?.Values.At(x) ?? Once(value, x);

    protected override double SlopeAt(double x) => Open?.Slopes.At(x) ?? Once(derivative, x);

    private static double Once(ArrayFunction function, double x)
    {
        double y = double.NaN;
        function(new(in x), new(ref y));
        return y;
    }

    /// <summary>Keeps values only until it is disposed, so a callback may change between two calls of Ritz.</summary>
    internal sealed class Batch : IDisposable
    {
        private readonly Batch? outer = current;

        public Batch(VectorizedFunction f) =>
            (Function, Values, Slopes, current) = (f, new(f.value), new(f.derivative), this);

        public VectorizedFunction Function { get; }

        public Table Values { get; }

        public Table Slopes { get; }

        /// <summary>Announces what the divided difference between two points will need beside their values.</summary>
        public void ExpectDifference(double x, double y)
        {
            if (x == y)
            {
                Slopes.Expect(x);
            }
            else if (!Function.QuotientIsSafe(x, y))
            {
                foreach (double node in Nodes)
                {
                    Slopes.Expect(Point(x, y, node));
                }
            }
        }

        public void Dispose() => current = outer;
    }

    /// <summary>The first point that is missing has all announced ones evaluated with it.</summary>
    internal sealed class Table(ArrayFunction function)
    {
        private readonly Dictionary<double, double> known = [];
        private readonly List<double> expected = [];

        public void Expect(double x, double? result = null)
        {
            if (result is double given)
            {
                known[x] = given;
            }
            else if (!known.ContainsKey(x))
            {
                expected.Add(x);
            }
        }

        public double At(double x)
        {
            if (known.TryGetValue(x, out double result))
            {
                return result;
            }

            expected.Add(x);
            using Temporary results = new(expected.Count);
            function(CollectionsMarshal.AsSpan(expected), results.Span);
            known.EnsureCapacity(known.Count + expected.Count);
            for (int k = 0; k < expected.Count; k++)
            {
                known[expected[k]] = results.Span[k];
            }

            expected.Clear();
            return results.Span[^1];
        }
    }
}
