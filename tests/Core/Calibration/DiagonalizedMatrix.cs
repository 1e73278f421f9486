using System.Numerics;

namespace Ritz.Tests.Calibration;

/// <summary>Matrices of about two thousand rows whose eigenvectors are known, and whose entries are exact.</summary>
internal sealed class DiagonalizedMatrix(
    string name, HermitianOperator a, double[] spectrum, Func<double[], double[]> toModes,
    Func<double[], double[]> fromModes)
    : ExactMatrix(name, a, spectrum.Min(), spectrum.Max())
{
    private const int Size = 2048, Side = 45;

    /// <summary>Whether the maps to and from the modes round nothing, for entries with short mantissas.</summary>
    public bool HasExactModes { get; init; }

    /// <summary>A dense matrix known only by its products, so that rounding spreads over all eigenvectors.</summary>
    public static DiagonalizedMatrix Callback(Random random, double condition)
    {
        double[] spectrum = Spectrum(random, condition), signs = random.GetItems([-1.0, 1], Size);
        double[] Forward(double[] x) =>
            Hadamard([.. x.Zip(signs, (entry, sign) => entry * sign / Math.Sqrt(Size))], Size, 0);
        double[] Back(double[] x) =>
            [.. Hadamard(x, Size, 0).Zip(signs, (entry, sign) => entry * sign / Math.Sqrt(Size))];
        CallbackOperator a = CallbackOperator.Real(Size, (x, y) =>
        {
            for (int i = 0; i < Size; i++)
            {
                y[i] = signs[i] * x[i];
            }

            Butterflies(y, Size);
            for (int i = 0; i < Size; i++)
            {
                y[i] *= spectrum[i] / Size;
            }

            Butterflies(y, Size);
            for (int i = 0; i < Size; i++)
            {
                y[i] *= signs[i];
            }
        });
        return new($"callback {condition:G1}", a, spectrum, Forward, Back);
    }

    /// <summary>A diagonal matrix under two overlapping layers of 4 by 4 reflections, whose entries are ±½.</summary>
    public static DiagonalizedMatrix Banded(Random random, double condition)
    {
        double[] spectrum = Spectrum(random, condition);
        static double[] Layer(double[] x, int offset) => Array.ConvertAll(Hadamard(x, 4, offset), entry => entry / 2);
        static double[] Forward(double[] x) => Layer(Layer(x, 0), 2);
        static double[] Back(double[] x) => Layer(Layer(x, 2), 0);

        // A column reaches less than this far, so columns this far apart come from one product.
        const int Period = 32;
        List<(int, int, double)> entries = [];
        for (int first = 0; first < Period; first++)
        {
            double[] comb = [.. Enumerable.Range(0, Size).Select(i => i % Period == first ? 1.0 : 0)];
            double[] columns = Back([.. Forward(comb).Zip(spectrum, (entry, eigenvalue) => entry * eigenvalue)]);
            entries.AddRange(
                from row in Enumerable.Range(0, Size)
                let column = (((row - first + Size + (Period / 2)) / Period * Period) + first) % Size
                where columns[row] != 0 && column <= row
                select (row, column, columns[row]));
        }

        return new($"banded {condition:G1}", Problems.Sparse(Size, entries), spectrum, Forward, Back);
    }

    /// <summary>The Laplacian of a grid, or its square, plus a power of two.</summary>
    public static DiagonalizedMatrix Grid(bool squared, double condition)
    {
        double shift = Math.ScaleB(1, Math.ILogB((squared ? 64 : 8) / condition));
        double[] path = [.. Enumerable.Range(0, Side).Select(k => 4 * Math.Pow(double.SinPi(k / (2.0 * Side)), 2))];
        double[] spectrum = [.. from x in path from y in path select Math.Pow(x + y, squared ? 2 : 1) + shift];
        double[,] modes = new double[Side, Side];
        for (int k = 0; k < Side * Side; k++)
        {
            double angle = (double)(k / Side * ((2 * (k % Side)) + 1) % (4 * Side)) / (2 * Side);
            modes[k / Side, k % Side] = Math.Sqrt((k < Side ? 1.0 : 2) / Side) * double.CosPi(angle);
        }

        double[] Pass(double[] x, bool back)
        {
            var y = new double[x.Length];
            for (int at = 0; at < y.Length; at++)
            {
                for (int i = 0, k = at / Side, line = at % Side * Side; i < Side; i++)
                {
                    y[at] += (back ? modes[i, k] : modes[k, i]) * x[line + i];
                }
            }

            return y;
        }

        static IEnumerable<(int Column, double Value)> Row(int i) =>
            from j in (int[])[i - Side, i + Side, i % Side > 0 ? i - 1 : -1, i % Side < Side - 1 ? i + 1 : -1]
            where j is >= 0 and < Side * Side
            from entry in ((int, double)[])[(j, -1), (i, 1)]
            select entry;
        IEnumerable<(int, int, double)> entries =
            from i in Enumerable.Range(0, Side * Side)
            let ofSquare = Row(i).SelectMany(e => Row(e.Column), (e, g) => (g.Column, Value: e.Value * g.Value))
            from entry in (squared ? ofSquare : Row(i)).Append((Column: i, Value: shift))
            where entry.Column <= i
            select (i, entry.Column, entry.Value);
        return new(
            $"{(squared ? "plate" : "grid")} {condition:G1}",
            Problems.Sparse(Side * Side, entries),
            spectrum,
            x => x.All(entry => entry == 1) ? [Side, .. new double[x.Length - 1]] : Pass(Pass(x, false), false),
            x => Pass(Pass(x, true), true));
    }

    /// <summary>
    /// A vector that holds the modes within a band of sizes. Of the others it has nothing, or a trace as faint as 2⁻⁴⁸.
    /// </summary>
    public double[] InBand(Random random)
    {
        double centre = Math.Abs(spectrum[random.Next(spectrum.Length)]), width = random.Next(2) == 0 ? 1 : 30;
        double faint =
            random.Next(3) switch { 0 => 0, 1 => Math.ScaleB(1, -48), _ => Math.ScaleB(1, -random.Next(48)) };
        bool isEven = random.Next(2) == 0;
        double Weight(double x) => x >= centre / width && x <= centre * width ? 1 : faint;
        return fromModes([.. spectrum.Select(x => Weight(Math.Abs(x)) * (isEven || random.Next(2) == 0 ? 1 : -1))]);
    }

    public override ExactAnswer Solve(ExactFunction f, double[] u, double[] v, bool gradient)
    {
        double[] left = toModes(u), right = toModes(v);
        List<(Complex, Complex[], Complex[])> terms = [];
        if (gradient && f.Power is double p)
        {
            foreach ((double t, double weight) in p == -1 ? [(0, 0)] : ExactFunction.HalfLine(Lowest, Highest))
            {
                Complex[] x = Apply(s => 1 / (s + t), left);
                terms.Add((p == -1 ? -1 : weight * f.Density(t), x, u == v ? x : Apply(s => 1 / (s + t), right)));
            }
        }
        else if (gradient && f.IsResolvent)
        {
            terms.Add((1, Apply(s => f[s], left), Apply(s => f[s], right)));
        }
        else if (gradient)
        {
            // The tanh-sinh rule for ∫ exp(τ·rate·x)·exp((1 − τ)·rate·y) dτ, fine enough for the oscillation.
            double step = Math.Min(1.0 / 20, 1 / (1 + (Math.Abs(f.Rate.Imaginary) * (Highest - Lowest))));
            for (int k = -(int)(3.3 / step); k <= 3.3 / step; k++)
            {
                double stretched = Math.PI * Math.Sinh(k * step);
                double early = 1 / (1 + Math.Exp(-stretched)), late = 1 / (1 + Math.Exp(stretched));
                Complex weight = f.Rate * step * Math.PI * Math.Cosh(k * step) * early * late;
                terms.Add((weight, Apply(s => f[early * s], left), Apply(s => f[late * s], right)));
            }
        }

        return new(Apply(s => f[s], right), terms);
    }

    /// <summary>
    /// Geometric, even with outliers below, in clusters, or crowded at the bottom. All are multiples of 2⁻⁴⁶.
    /// </summary>
    private static double[] Spectrum(Random random, double condition)
    {
        int kind = random.Next(4);
        double Place(int k) => kind switch
        {
            0 => Math.Pow(condition, -random.NextDouble()),
            1 => k < 6 ? Math.Pow(condition, -k / 5.0) : 0.1 + (0.9 * random.NextDouble()),
            2 => Math.Pow(condition, -random.Next(4) / 3.0) * (1 - (0.3 * random.NextDouble())),
            _ => (1 / condition) + (0.9 * Math.Pow(random.NextDouble(), 3)),
        };
        return [.. Enumerable.Range(0, Size).Select(k => Math.ScaleB(Math.Ceiling(Math.ScaleB(Place(k), 46)), -46))];
    }

    /// <summary>
    /// The Walsh-Hadamard transform of each run of <paramref name="length"/> entries from an offset on, in a ring.
    /// </summary>
    private static double[] Hadamard(double[] x, int length, int offset)
    {
        double[] y = [.. x[offset..], .. x[..offset]];
        Butterflies(y, length);
        return [.. y[^offset..], .. y[..^offset]];
    }

    public static void Butterflies(Span<double> y, int length)
    {
        for (int gap = 1; gap < length; gap *= 2)
        {
            for (int first = 0; first < y.Length; first += 2 * gap)
            {
                for (int i = first; i < first + gap; i++)
                {
                    (y[i], y[i + gap]) = (y[i] + y[i + gap], y[i] - y[i + gap]);
                }
            }
        }
    }

    private Complex[] Apply(Func<double, Complex> f, double[] modes)
    {
        Complex[] scaled = [.. modes.Zip(spectrum, (mode, eigenvalue) => mode * f(eigenvalue))];
        double[] real = fromModes(Array.ConvertAll(scaled, z => z.Real));
        return Array.TrueForAll(scaled, z => z.Imaginary == 0)
            ? Problems.Widen(real)
            : [.. real.Zip(fromModes(Array.ConvertAll(scaled, z => z.Imaginary)), (x, y) => new Complex(x, y))];
    }
}
