using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// Vecchia's U, with UᵀU ≈ (K − F·Fᵀ)⁻¹, in CSR form by the points' own rows. F is thin, and may have no columns.
/// </summary>
[ForModels]
internal sealed unsafe class VecchiaRows
{
    private readonly double[] pivots, logs;

    public VecchiaRows(Neighborhoods points, int neighbors, KernelExpression kernel, double noise, double[] thin)
    {
        (Starts, pivots, logs) = (new int[points.Count + 1], new double[points.Count], new double[points.Count]);
        for (int position = 0; position < points.Count; position++)
        {
            Starts[points.Rows[position] + 1] = Math.Min(points.Ranks[position], neighbors) + 1;
        }

        for (int row = 0; row < points.Count; row++)
        {
            Starts[row + 1] = checked(Starts[row + 1] + Starts[row]);
        }

        (Columns, Values) = (new int[Starts[^1]], new double[Starts[^1]]);
        fixed (double* f = thin)
        {
            var task = new Rows(this, points, neighbors, noise, f, thin.Length / points.Count);
            points.Sweep(task, kernel, neighbors, null, null);
        }
    }

    public int[] Starts { get; }

    public int[] Columns { get; }

    public double[] Values { get; }

    /// <inheritdoc cref="VecchiaLoss.LeastPivot"/>
    public double LeastPivot => pivots.Min();

    /// <summary>−log det UᵀU.</summary>
    public double LogDet => logs.Sum();

    private readonly struct Rows(
        VecchiaRows u, Neighborhoods points, int count, double noise, double* thin, int rank) : IGroupTask
    {
        public bool Differentiates => false;

        [MethodImpl(Jit.Loop)]
        public void Run<TLanes>(in Conditionals<TLanes> group, int first, int live, int* neighbors)
            where TLanes : unmanaged, ILanes<TLanes, double>
        {
            int n = TLanes.Count;
            group.Fill();
            if (rank > 0)
            {
                double** rows = (double**)ThreadScratch<Rows>.Get<nint>((count + 1L) * n);
                for (int at = 0; at < (count + 1) * n; at++)
                {
                    (int slot, int lane) = Math.DivRem(at, n);
                    int position = slot < count ? neighbors[(lane * count) + slot] : NeighborSearch.None;
                    position = position < 0 ? first + Math.Min(lane, live - 1) : position;
                    rows[at] = thin + ((nint)points.Rows[position] * rank);
                }

                group.Subtract(rows, rank);
            }

            TLanes least = group.Factor(noise, noise), variances = group.Variance;
            group.SolveRoot();
            for (int lane = 0; lane < live; lane++)
            {
                int row = points.Rows[first + lane], start = u.Starts[row], length = u.Starts[row + 1] - start;
                for (int k = 0, slot = count + 1 - length; k < length; k++, slot++)
                {
                    u.Columns[start + k] = slot < count ? points.Rows[neighbors[(lane * count) + slot]] : row;
                    u.Values[start + k] = ((double*)(group.Root + slot))[lane];
                }

                u.Columns.AsSpan(start, length).Sort(u.Values.AsSpan(start, length));
                double variance = ((double*)&variances)[lane];
                (u.pivots[row], u.logs[row]) = (Math.Min(((double*)&least)[lane], variance), Math.Log(variance));
            }
        }
    }
}
