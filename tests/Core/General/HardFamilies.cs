using System.Numerics;
using static Ritz.Tests.HardProblem;

namespace Ritz.Tests;

/// <summary>Seeded families of <see cref="HardProblem"/>, at any size that is a multiple of 4.</summary>
internal static class HardFamilies
{
    public static readonly (string Name, Func<int, Random, HardProblem> Make)[] All =
    [
        ("Nearly uncoupled Markov chains", UncoupledChain),
        ("Squares of integer matrices", IntegerSquare),
        ("Hadamard similarity, a slow mode", (n, random) => Hidden(n, random, defective: false)),
        ("Hadamard similarity, a slow Jordan block", (n, random) => Hidden(n, random, defective: true)),
        ("Hadamard similarity, exp", Oscillators),
        ("Transport round a ring", Ring),
        ("Upwind transport", Upwind),
        ("Damped waves", (n, random) =>
            Wave(n / 2, Math.Pow(300, random.NextDouble()) / n, Math.Pow(10, -2 * random.NextDouble()), random)),
        ("Decay chains", (n, random) => DecayChains(n / 100, random.Next(5, 20), random)),
        ("Lindblad generators", (n, random) =>
            Lindblad(n < 1000 ? [4, 5] : [3, 3, 4], Math.Pow(10, random.NextDouble()), random)),
    ];

    /// <summary>exp(t·A)·v for the string x″ = −(n + 1)²·T·x − damping·x′, as a system of the first order.</summary>
    public static HardProblem Wave(int n, double t, double damping, Random random)
    {
        double stiffness = (n + 1.0) * (n + 1);
        GeneralMatrix a = Matrix(2 * n, Enumerable.Range(0, n).SelectMany(i => new (int, int, double)[]
        {
            (i, n + i, 1), (n + i, n + i, -damping), (n + i, i, -2 * stiffness),
            (n + i, Math.Max(i - 1, 0), i > 0 ? stiffness : 0),
            (n + i, Math.Min(i + 1, n - 1), i < n - 1 ? stiffness : 0),
        }));
        double[] sines = [.. Enumerable.Range(0, (2 * n) + 2).Select(k => double.SinPi(k / (n + 1.0)))];
        double[] v = Noise(2 * n, random), answer = new double[2 * n];
        for (int k = 1; k <= n; k++)
        {
            (double x, double y) = (0, 0);
            for (int i = 0; i < n; i++)
            {
                x += sines[k * (i + 1) % sines.Length] * v[i];
                y += sines[k * (i + 1) % sines.Length] * v[n + i];
            }

            var mode = new Mode(0, 1, -4 * stiffness * Math.Pow(double.SinPi(k / (2.0 * (n + 1))), 2), -damping);
            (x, y) = mode.Apply(Analytic.Exp(t), 2 * x / (n + 1), 2 * y / (n + 1));
            for (int i = 0; i < n; i++)
            {
                answer[i] += sines[k * (i + 1) % sines.Length] * x;
                answer[n + i] += sines[k * (i + 1) % sines.Length] * y;
            }
        }

        return Of(a, Function.Exp(t), v, answer, 1e-15 * (30 + (t * n)));
    }

    /// <summary>Chains whose rates lie between 5e-18 and 4e3 in any order, with Bateman's solution.</summary>
    public static HardProblem DecayChains(int chains, int length, Random random, double? time = null)
    {
        double t = time ?? Math.Pow(10, 2 + (14 * random.NextDouble()));
        int[] rows = [.. Enumerable.Range(0, chains * length).OrderBy(_ => random.Next())];
        double[] v = new double[rows.Length], answer = new double[rows.Length];
        List<(int, int, double)> entries = [];
        foreach (int[] chain in rows.Chunk(length))
        {
            double[] rates =
                [.. Enumerable.Range(0, length).Select(k => 5e-18 * Math.Pow(8e20, k / (length - 1.0)))];
            random.Shuffle(rates);
            rates[^1] = 0;
            v[chain[0]] = 1;
            for (int i = 0; i < length; i++)
            {
                entries.AddRange([(chain[i], chain[i], -rates[i]), (chain[(i + 1) % length], chain[i], rates[i])]);
                double Term(int j) => Enumerable.Range(0, i + 1).Aggregate(
                    Math.Exp(-t * rates[j]),
                    (term, l) => term * (l < i ? rates[l] : 1) / (l == j ? 1 : rates[l] - rates[j]));
                answer[chain[i]] = Enumerable.Range(0, i + 1).Sum(Term);
            }
        }

        return Of(Matrix(rows.Length, entries), Function.Exp(t), v, answer, 1e-14);
    }

    /// <summary>
    /// Driven and damped oscillators that do not interact. The generator is a Kronecker sum, and its exponential the
    /// Kronecker product of small ones.
    /// </summary>
    public static HardProblem Lindblad(int[] levels, double t, Random random)
    {
        int n = levels.Aggregate(1, (product, d) => product * d * d), stride = n;
        List<(int Row, int Column, Complex Value)> entries = [];
        Complex[] v = [1], answer = [1];
        foreach (int d in levels)
        {
            Square one = Oscillator(d, random);
            Complex[] state = Problems.RandomVector(random, d * d, isComplex: true), evolved = (t * one).Exp() * state;
            (v, answer) = (Kronecker(v, state), Kronecker(answer, evolved));
            stride /= one.Size;
            entries.AddRange(
                from row in Enumerable.Range(0, n)
                let i = row / stride % one.Size
                from j in Enumerable.Range(0, one.Size)
                where one[i, j] != 0
                select (row, row + ((j - i) * stride), one[i, j]));
        }

        Complex[] values = [.. entries.Select(e => e.Value)];
        GeneralMatrix a =
            GeneralMatrix.FromEntries(n, [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)], values);
        return new(a, Function.Exp(t), v, answer, 1e-13);

        static Complex[] Kronecker(Complex[] x, Complex[] y) => [.. x.SelectMany(p => y.Select(q => p * q))];
    }

    /// <summary>
    /// I − (1 − leak)·Pᵀ for a walk with 8 links from each node, of which one is weak and may leave the node's cluster.
    /// </summary>
    public static GeneralMatrix Walk(int n, int clusters, double weak, double leak, Random random)
    {
        double[] weights = [weak, 2 - weak, 1, 1, 1, 1, 1, 1];
        int Target(int node, int link) =>
            link == 0 ? random.Next(n) : (random.Next(n / clusters) * clusters) + (node % clusters);
        return Matrix(n, Enumerable.Range(0, n).SelectMany(node => weights
            .Select((weight, link) => (Target(node, link), node, -(1 - leak) * weight / 8))
            .Append((node, node, 1))));
    }

    /// <summary>The answer is whole numbers near a stationary vector, so its product is exact and small.</summary>
    private static HardProblem UncoupledChain(int n, Random random)
    {
        int clusters = 1 << random.Next(3);
        (double weak, double leak) = (Math.ScaleB(1, -random.Next(4, 13)), Math.ScaleB(1, -random.Next(8, 24)));
        GeneralMatrix a = Walk(n, clusters, weak, leak, random);
        bool byRows = random.Next(2) == 0;
        double[] slow = [.. Enumerable.Range(0, n).Select(i => 1.0 + (i % clusters))];
        for (int step = 0; step < 30 && !byRows; step++)
        {
            slow = [.. slow.Zip(Times(a, slow), (x, change) => x - change)];
        }

        a = byRows ? a.Adjoint : a;
        double size = 1 << random.Next(11);
        double[] x = [.. slow.Select(entry => Math.Round(size * entry) + random.Next(-64, 65))];
        return Of(a, Function.Inverse, Times(a, x), x);
    }

    /// <summary>M is a directed graph's Laplacian plus I, in whole numbers, and its square has the root M.</summary>
    private static HardProblem IntegerSquare(int n, Random random)
    {
        int weight = 1 << random.Next(9);
        ILookup<int, (int Row, int Column, double Value)> rows = Enumerable.Range(0, n)
            .SelectMany(i => Enumerable.Range(0, 5)
                .Select(k => k == 0 ? (i, i, (4.0 * weight) + 1) : (i, random.Next(n), -weight)))
            .ToLookup(entry => entry.Item1);
        GeneralMatrix m = Matrix(n, rows.SelectMany(row => row));
        GeneralMatrix a = Matrix(
            n, from row in rows from e in row from g in rows[e.Column] select (e.Row, g.Column, e.Value * g.Value));
        int slow = random.Next(40);
        double[] x = [.. Enumerable.Range(0, n).Select(_ => (double)slow + random.Next(-64, 65))], once = Times(m, x);
        return random.Next(4) switch
        {
            0 => Of(a, Function.Sqrt, x, once),
            1 => Of(a, Function.InverseSqrt, once, x),
            2 => Of(a, Function.Inverse, Times(m, once), x),
            _ => Of(m, Function.Pow(-2), Times(m, once), x),
        };
    }

    /// <summary>A well-conditioned matrix but for one mode, of which the start vector holds almost nothing.</summary>
    private static HardProblem Hidden(int n, Random random, bool defective)
    {
        double p = random.GetItems([-1, -1, 0, 0.5, -0.5, -0.25], 1)[0];
        Analytic f = p == 0 ? Analytic.Log : Analytic.Pow(p);
        double slow = Math.ScaleB(p == -1 && random.Next(2) == 0 ? -1 : 1, -random.Next(4, defective ? 16 : 32));
        Mode[] modes = [.. Enumerable.Range(0, n / 2).Select(_ => Bulk(random, 1, 4))];
        modes[0] = defective ? new(slow, 1, 0, slow) : new(slow, 0, 0, 1);
        var similarity = new HadamardSimilarity(modes, random, random.Next(3));
        double[] w = Noise(n, random), z = Noise(n, random);
        w[0] = w[1] = Math.ScaleB(1, -random.Next(32));
        z[0] = z[1] = Math.ScaleB(1, -random.Next(16));

        // The first column of J is an eigenvector, and so is the first row, or the second of a Jordan block.
        int row = defective ? 1 : 0;
        return Of(similarity.ToMatrix(), f.Function, similarity.Mix(w), similarity.Apply(f, w)) with
        {
            Derivative = (
                similarity.Mix(defective ? [z[0], 0, .. z[2..]] : z, dual: true),
                similarity.Mix(Problems.Unit(n, 0)),
                similarity.Mix(Problems.Unit(n, row), dual: true),
                z[0] * f.Slope(slow).Real * w[row]),
        };
    }

    /// <summary>Damped oscillators and defective modes in unlike units. They are stable, but grow at first.</summary>
    private static HardProblem Oscillators(int n, Random random)
    {
        Mode[] modes = [.. Enumerable.Range(0, n / 2).Select(_ => Bulk(random, -2, 0))];
        var similarity = new HadamardSimilarity(modes, random, random.Next(8));
        var f = Analytic.Exp(Math.Pow(60, random.NextDouble()));
        double[] w = Noise(n, random);
        return Of(similarity.ToMatrix(), f.Function, similarity.Mix(w), similarity.Apply(f, w), 2e-14);
    }

    /// <summary>A mode with real parts between two limits: a rotation, a Jordan block, or two eigenvalues.</summary>
    private static Mode Bulk(Random random, int low, int high)
    {
        double Next(int from, int to) => random.Next(64 * from, 64 * to) / 64.0;
        (double x, double y) = (Next(low, high), Next(0, 1));
        return random.Next(3) switch
        {
            0 => new(x, 2 * y, -y / 2, x),
            1 => new(x, y, 0, x),
            _ => new(x, 0, 0, Next(low, high)),
        };
    }

    /// <summary>
    /// A leaking walk with long jumps, whose eigenvectors are Fourier's. The start has little of the constant one.
    /// </summary>
    private static HardProblem Ring(int n, Random random)
    {
        int[] jumps = [1, .. Enumerable.Range(0, 7).Select(_ => random.Next(n))];
        double leak = Math.ScaleB(1, -random.Next(2, 24));
        Complex drift = new(0, random.Next(3) == 0 ? leak : 0);
        int[] all = [.. Enumerable.Range(0, 9 * n)];
        GeneralMatrix a = GeneralMatrix.FromEntries(
            n,
            [.. all.Select(k => k / 9)],
            [.. all.Select(k => ((k / 9) + (k % 9 < 8 ? jumps[k % 9] : 0)) % n)],
            Problems.Input([.. all.Select(k => k % 9 < 8 ? -0.125 : 1 + leak + drift)]));
        double p = random.GetItems([0, 0.5, -0.5, 0.25], 1)[0];
        Analytic f = p == 0 ? Analytic.Log : Analytic.Pow(p);
        Complex[] roots = [.. all[..n].Select(k => new Complex(double.CosPi(2.0 * k / n), double.SinPi(2.0 * k / n)))];
        Complex[] v = new Complex[n], answer = new Complex[n];
        foreach (int k in all[..100].Select(k => k == 0 ? 0 : random.Next(1, n)))
        {
            Complex weight = k == 0 ? Math.Pow(1e-6, random.NextDouble()) : random.NextDouble();
            Complex value = f.At(leak + drift + jumps.Select(j => (1 - roots[j * k % n]) / 8).Aggregate(Complex.Add));
            for (int i = 0; i < n; i++)
            {
                v[i] += weight * roots[i * k % n];
                answer[i] += weight * value * roots[i * k % n];
            }
        }

        // The rounding of v is along every mode, and f magnifies the slowest.
        double rounding = 1e-15 * (4 + (f.At(leak).Magnitude / Math.Sqrt(n))) * Near.Norm(v) / Near.Norm(answer);
        return new(a, f.Function, v, answer, rounding);
    }

    /// <summary>I − c·N for the shift N is one Jordan block, and its functions are Taylor series in N.</summary>
    private static HardProblem Upwind(int n, Random random)
    {
        double c = random.Next(16, 48) / 64.0, t = Math.Pow(300, random.NextDouble());
        double? p = random.GetItems<double?>([null, 0, -1, 0.5, -0.5], 1)[0];
        double[] series = new double[Math.Min(n, 500)];
        double[] v = random.Next(2) == 0 ? Noise(n, random) : Problems.Unit(n, 0);
        series[0] = p is null ? Math.Exp(-t) : p == 0 ? 0 : 1;
        for (int k = 1; k < series.Length; k++)
        {
            series[k] = p == 0 ? -Math.Pow(c, k) / k : series[k - 1] * c * (p is double q ? k - 1 - q : t) / k;
        }

        double[] answer = new double[n];
        for (int i = 0; i < n; i++)
        {
            for (int k = Math.Min(i, series.Length - 1); k >= 0; k--)
            {
                answer[i] += series[k] * v[i - k];
            }
        }

        int[] all = [.. Enumerable.Range(0, n)];
        GeneralMatrix a = Matrix(n, [.. all.Select(i => (i, i, 1.0)), .. all[1..].Select(i => (i, i - 1, -c))]);
        return Of(a, p is null ? Function.Exp(-t) : p == 0 ? Function.Log : Function.Pow(p.Value), v, answer, 1e-14);
    }

    /// <summary>The generator for one oscillator's density matrix, row by row.</summary>
    private static Square Oscillator(int d, Random random)
    {
        (double frequency, double drive, double loss) =
            (1 + random.NextDouble(), random.NextDouble(), 0.2 * random.NextDouble());
        Complex Lower(int i, int j) => j == i + 1 ? Math.Sqrt(j) : 0;
        Complex Effective(int i, int j) =>
            (i == j ? i * new Complex(-loss / 2, -frequency) : 0)
            + (new Complex(0, -drive) * (Lower(i, j) + Lower(j, i)));
        return new(d * d, (row, column) =>
        {
            ((int i, int j), (int k, int l)) = (Math.DivRem(row, d), Math.DivRem(column, d));
            return (j == l ? Effective(i, k) : 0) + (i == k ? Complex.Conjugate(Effective(j, l)) : 0)
                + (loss * Lower(i, k) * Lower(j, l));
        });
    }

    /// <summary>Numbers of few bits, so that their sums are exact.</summary>
    private static double[] Noise(int n, Random random) =>
        [.. Enumerable.Range(0, n).Select(_ => random.Next(-1024, 1025) / 1024.0)];

    private static double[] Times(GeneralMatrix a, double[] x) =>
    [
        .. Enumerable.Range(0, a.Size).Select(i => Enumerable.Range(a.RowStarts[i], a.Pattern.Row(i).Length)
            .Sum(k => a.Values[k] * x[a.Columns[k]])),
    ];
}
