using System.Runtime.CompilerServices;
using Ritz.Factors;
using Ritz.Kernels;
using Ritz.Limits;
using Ritz.Projection;

namespace Ritz.Traces;

/// <summary>Offset + tr f(Probed), where Probed = R⁻¹·Original·R⁻* if there is a factor R·R*.</summary>
internal sealed class TraceProblem(HermitianOperator original, Function f)
{
    private readonly Lock finding = new();
    private Enclosure? enclosure;

    public HermitianOperator Original => original;

    public Function F { get; } = EntryRounding.Allow(original, f);

    /// <summary>All the functions that share the probes.</summary>
    public Function[] Family { get => field ??= [F]; init; }

    /// <summary>A sum of sparse matrices is probed as one matrix, whose products are faster.</summary>
    public HermitianOperator Probed
    {
        get => field ??=
            original.Assembled() is (SparseMatrix matrix, double shift) ? matrix.Shifted(shift) : original;
        private init;
    }

    public Factor? Factor { get; private init; }

    public double Offset => Factor?.LogDet ?? 0;

    /// <summary>
    /// The matrix whose graph says which rows are near each other, if the operator's entries are known.
    /// </summary>
    public SparseMatrix? Pattern => original.Assembled()?.Matrix;

    /// <summary>Whether that graph is also the one of the operator that is probed.</summary>
    public bool IsLocal => Pattern is not null && Factor is null or DiagonalFactor;

    /// <summary>
    /// √(A_ii·A_jj) for each parameter of a sparse matrix with a positive diagonal, and otherwise null. A gradient's
    /// error is measured after this scaling, so that it does not depend on the units of the rows.
    /// </summary>
    public double[]? EntryScales => field ??= FindEntryScales();

    public int Size => original.Size;

    /// <summary>Real numbers in one probe.</summary>
    public int Rows => Size * Probed.Parts;

    /// <summary>log det A = log det P + tr log(R⁻¹·A·R⁻*), for the preconditioner of the options.</summary>
    public static TraceProblem LogDet(HermitianOperator a, TraceOptions options) =>
        options.Preconditioner.Apply(a, options.Spectrum) is (HermitianOperator whitened, Factor factor, double floor)
            ? new(a, Function.Log)
            {
                Probed = whitened,
                Factor = factor,
                enclosure = new(new(floor > 0 ? floor : double.NegativeInfinity, double.PositiveInfinity)),
            }
            : new(a, Function.Log);

    /// <summary>What is known of the spectrum of <see cref="Probed"/>. It is found once, for all probes.</summary>
    public Enclosure Enclosure(TraceOptions options)
    {
        lock (finding)
        {
            return enclosure ??= FindEnclosure(options);
        }
    }

    [MethodImpl(Jit.Loop)]
    private double[]? FindEntryScales()
    {
        if (original.Unshifted.Inner is not SparseMatrix matrix)
        {
            return null;
        }

        var roots = new double[Size];
        original.TryGetDiagonal(roots);
        bool isPositive = roots.Min() > 0;
        roots = Array.ConvertAll(roots, entry => isPositive ? Math.Sqrt(entry) : 1);
        (int[] starts, int[] columns, _, _) = matrix.Arrays;
        double[] scales = GC.AllocateUninitializedArray<double>(matrix.ParameterCount);
        for (int row = 0, parts = matrix.Parts; row < roots.Length; row++)
        {
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                scales[k * parts] = scales[(k * parts) + parts - 1] = roots[row] * roots[columns[k]];
            }
        }

        return scales;
    }

    private Enclosure FindEnclosure(TraceOptions options)
    {
        // Beside many probes one scouting run costs little, and its limits are often far tighter than the proven ones.
        var finder = new SpectrumFinder();
        Enclosure found = finder.Find(Probed, Family, options);
        bool isExponential = Array.Exists(Family, f => f.Shape.Family == Functions.Family.Exponential);
        return isExponential && found.Likely == found.Proven && SpectrumFinder.MayScout(options)
            ? finder.Scout(Probed, Family, found.Proven, options)
            : found;
    }
}
