using System.Runtime.CompilerServices;

namespace Ritz.Kernels;

/// <summary>
/// The normal distribution of a point given its neighbours, for one point in each lane. The neighbours take the first
/// slots and the point the last. Their covariance is a lower triangle, packed by rows, with the observed values as one
/// more row below it. So one Cholesky factorisation K = L·Lᵀ also gives z = L⁻¹·values.
/// </summary>
internal readonly unsafe struct Conditionals<TLanes>
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    /// <summary>The columns of a low-rank factor that are gathered at a time.</summary>
    private const int Panel = 8;

    private readonly KernelExpression kernel;
    private readonly int slots, features, entries;
    private readonly TLanes* offsets, scaled, present, observations, inverses, weights, panel, matrix, values, slopes;

    /// <summary>Takes the calling thread's scratch.</summary>
    public Conditionals(KernelExpression kernel, int features, int neighbors, bool differentiates)
    {
        (this.kernel, this.features, slots, entries) = (kernel, features, neighbors + 1, Row(neighbors + 1));
        long parts = (long)kernel.Kernels.Length * entries;
        long perSlot = features + kernel.Factors.Length + 5 + Panel;
        offsets = ThreadScratch<Conditionals<TLanes>>.Get<TLanes>(
            (perSlot * slots) + entries + slots + (differentiates ? 2 * parts : parts));
        scaled = offsets + (features * slots);
        present = scaled + (kernel.Factors.Length * slots);
        observations = present + slots;
        inverses = observations + slots;
        weights = inverses + slots;
        Root = weights + slots;
        panel = Root + slots;
        matrix = panel + (Panel * slots);
        values = differentiates || kernel.Kernels.Length > 1 ? matrix + entries + slots : matrix;
        slopes = differentiates ? values + parts : null;
    }

    /// <summary>After <see cref="SolveRoot"/>, the last row of L⁻¹: the point's row of Vecchia's factor.</summary>
    public TLanes* Root { get; }

    /// <summary>After <see cref="Factor"/>, the variance of the point given its neighbours.</summary>
    public TLanes Variance => matrix[entries - 1];

    /// <summary>After <see cref="Factor"/>, the point's value less its mean given its neighbours.</summary>
    public TLanes Innovation => matrix[entries + slots - 1];

    /// <summary>Puts a point and its neighbours, which are rows of the points and their values, in a lane.</summary>
    [MethodImpl(Jit.Loop)]
    public void Gather(int lane, double* point, double value, int* neighbors, double* points, double* observed)
    {
        nint n = TLanes.Count, width = features;
        double* offset = (double*)offsets + lane, mask = (double*)present + lane;
        double* side = (double*)observations + lane;
        for (nint slot = 0; slot < slots; slot++, mask += n, side += n)
        {
            nint row = slot < slots - 1 ? neighbors[slot] : NeighborSearch.None;
            double* other = row < 0 ? point : points + (row * width);
            for (nint p = 0; p < width; p++, offset += n)
            {
                *offset = other[p] - point[p];
            }

            (*mask, *side) = row < 0 ? (0.0, 0.0) : (1.0, observed is null ? 0 : observed[row]);
        }

        (mask[-n], side[-n]) = (1, value);
    }

    /// <summary>Fills the covariance of the signal.</summary>
    [MethodImpl(Jit.Loop)]
    public void Fill()
    {
        new Span<TLanes>(observations, slots).CopyTo(new(matrix + entries, slots));
        TLanes* own = scaled;
        nint length = (nint)entries * TLanes.Count;
        for (int k = 0; k < kernel.Kernels.Length; k++)
        {
            StationaryKernel part = kernel.Kernels[k];
            int count = part.Features.Length;
            for (int c = 0; c < count; c++)
            {
                TLanes factor = TLanes.Broadcast(part.Factors[c]);
                for (nint slot = 0, feature = part.Features[c]; slot < slots; slot++)
                {
                    own[(slot * count) + c] = factor * offsets[(slot * features) + feature];
                }
            }

            Distances(own, count, part.Profile == Profile.Rbf, values + (k * entries));
            TLanes* slope = slopes is null ? null : slopes + (k * entries);
            Profiles.Evaluate<TLanes>(part, (double*)(values + (k * entries)), (double*)slope, length);
            own += count * slots;
        }

        kernel.Combine<TLanes>((double*)values, (double*)slopes, length, length, (double*)matrix);
    }

    /// <summary>Takes F·Fᵀ from the covariance. Each slot of each lane has a row of F, which is a rank long.</summary>
    [MethodImpl(Jit.Loop)]
    public void Subtract(double** rows, int rank)
    {
        nint n = TLanes.Count;
        for (int first = 0; first < rank; first += Panel)
        {
            nint count = Math.Min(Panel, rank - first);
            for (nint at = 0; at < slots * n; at++)
            {
                double* from = rows[at] + first, to = (double*)(panel + (at / n * Panel)) + (at % n);
                for (nint c = 0; c < Panel; c++)
                {
                    to[c * n] = c < count ? from[c] : 0;
                }
            }

            TLanes* entry = matrix;
            for (TLanes* x = panel; x < panel + (Panel * slots); x += Panel)
            {
                TLanes x0 = x[0], x1 = x[1], x2 = x[2], x3 = x[3], x4 = x[4], x5 = x[5], x6 = x[6], x7 = x[7];
                for (TLanes* y = panel; y <= x; y += Panel, entry++)
                {
                    TLanes even = TLanes.MultiplyAdd(x2, y[2], x0 * y[0]);
                    TLanes odd = TLanes.MultiplyAdd(x3, y[3], x1 * y[1]);
                    even = TLanes.MultiplyAdd(x6, y[6], TLanes.MultiplyAdd(x4, y[4], even));
                    odd = TLanes.MultiplyAdd(x7, y[7], TLanes.MultiplyAdd(x5, y[5], odd));
                    *entry -= even + odd;
                }
            }
        }
    }

    /// <summary>
    /// Adds the noise of the neighbours and that of the point, and factors. Returns the least of the neighbours'
    /// pivots. If that is not positive, it is all that the lane holds of use.
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public TLanes Factor(double noise, double ownNoise)
    {
        TLanes one = TLanes.Broadcast(1), least = TLanes.Broadcast(double.MaxValue);
        matrix[entries - 1] += TLanes.Broadcast(ownNoise);

        // A neighbour that a point lacks is made independent of all others, and such slots come first.
        for (int j = 0; present[j].Sum() < TLanes.Count; j++)
        {
            for (int i = j + 1; i < slots; i++)
            {
                matrix[Row(i) + j] *= present[j];
            }
        }

        for (int j = 0; j < slots; j++)
        {
            TLanes* top = matrix + Row(j);
            TLanes inverse = one;
            top[j] += TLanes.Broadcast(j < slots - 1 ? noise : 0);
            for (int i = j; i <= slots; i += 4)
            {
                // Beyond the last row, that row is done again.
                TLanes* a = matrix + Row(i), b = matrix + Row(Math.Min(i + 1, slots));
                TLanes* c = matrix + Row(Math.Min(i + 2, slots)), d = matrix + Row(Math.Min(i + 3, slots));
                TLanes sumA = default, sumB = default, sumC = default, sumD = default;
                for (nint k = 0; k < j; k++)
                {
                    TLanes above = top[k];
                    sumA = TLanes.MultiplyAdd(above, a[k], sumA);
                    sumB = TLanes.MultiplyAdd(above, b[k], sumB);
                    sumC = TLanes.MultiplyAdd(above, c[k], sumC);
                    sumD = TLanes.MultiplyAdd(above, d[k], sumD);
                }

                (sumA, sumB, sumC, sumD) = (a[j] - sumA, b[j] - sumB, c[j] - sumC, d[j] - sumD);
                if (i == j)
                {
                    inverses[j] = one / TLanes.Sqrt(sumA);
                    (inverse, least) = j < slots - 1 ? (inverses[j], TLanes.Min(sumA, least)) : (one, least);
                }

                (a[j], b[j], c[j], d[j]) = (sumA * inverse, sumB * inverse, sumC * inverse, sumD * inverse);
            }
        }

        return least;
    }

    /// <summary>Solves Lᵀ·u = e for the last unit vector, and Lᵀ·α = z without z's last entry.</summary>
    [MethodImpl(Jit.Loop)]
    public void SolveRoot()
    {
        TLanes* u = Root, alpha = weights;
        for (int j = 0; j < slots; j++)
        {
            (u[j], alpha[j]) = j < slots - 1 ? (default, matrix[entries + j]) : (TLanes.Broadcast(1), default(TLanes));
        }

        for (int i = slots - 1; i >= 0; i--)
        {
            TLanes* row = matrix + Row(i);
            TLanes x = default(TLanes) - (u[i] *= inverses[i]), y = default(TLanes) - (alpha[i] *= inverses[i]);
            for (nint j = 0; j < i; j++)
            {
                u[j] = TLanes.MultiplyAdd(row[j], x, u[j]);
                alpha[j] = TLanes.MultiplyAdd(row[j], y, alpha[j]);
            }
        }
    }

    /// <summary>
    /// After <see cref="SolveRoot"/>, differentiates log variance + z², which is uᵀ·∂K·w with w = (1 − z²)·u − 2z·α. It
    /// writes the derivatives by the kernel's parameters, by the noise itself, by a constant that is added to the
    /// values, and by a multiple of each offset that is added to them. Last come ‖u‖² and ‖w‖².
    /// </summary>
    [MethodImpl(Jit.Loop)]
    public void Differentiate(TLanes* sums)
    {
        TLanes* u = Root, w = weights, others = sums + kernel.Parameters;
        TLanes z = Innovation * inverses[slots - 1], own = TLanes.Broadcast(1) - (z * z), twice = z + z;
        new Span<TLanes>(sums, kernel.Parameters + features + 4).Clear();
        for (int j = 0; j < slots; j++)
        {
            w[j] = (own * u[j]) - (twice * w[j]);
            others[0] += u[j] * w[j];
            others[1] += twice * u[j];
            others[features + 2] += u[j] * u[j];
            others[features + 3] += w[j] * w[j];
            for (int p = 0; p < features; p++)
            {
                others[p + 2] += twice * u[j] * offsets[(j * features) + p];
            }
        }

        TLanes* coordinates = scaled;
        for (int k = 0; k < kernel.Kernels.Length; k++)
        {
            (int count, int lengths) = (kernel.Kernels[k].Features.Length, kernel.Kernels[k].Lengths);
            sums[lengths] = WeighSlopes(values + (k * entries), slopes + (k * entries));
            for (int c = 0; c < count; c++)
            {
                sums[c % lengths] += WeighSquares(coordinates + c, count, slopes + (k * entries));
            }

            coordinates += count * slots;
            sums += lengths + 1;
        }
    }

    [MethodImpl(Jit.Inline)]
    private static int Row(int row) => (row * (row + 1)) >> 1;

    [MethodImpl(Jit.Loop)]
    private void Distances(TLanes* points, nint count, bool isRbf, TLanes* destination)
    {
        for (TLanes* x = points, end = points + (count * slots); x < end; x += count)
        {
            for (TLanes* y = points; y <= x; y += count)
            {
                TLanes square = default;
                for (nint c = 0; c < count; c++)
                {
                    TLanes difference = x[c] - y[c];
                    square = TLanes.MultiplyAdd(difference, difference, square);
                }

                *destination++ = Profiles.Argument(square, isRbf);
            }
        }
    }

    /// <summary>Returns uᵀ·K·w for one kernel's values, and multiplies its slopes by u·wᵀ + w·uᵀ.</summary>
    [MethodImpl(Jit.Loop)]
    private TLanes WeighSlopes(TLanes* value, TLanes* slope)
    {
        TLanes* u = Root, w = weights;
        TLanes total = default;
        for (nint i = 0; i < slots; value += ++i, slope += i)
        {
            TLanes x = u[i], y = w[i], sum = x * y * value[i];
            for (nint j = 0; j < i; j++)
            {
                TLanes weight = TLanes.MultiplyAdd(x, w[j], y * u[j]);
                sum = TLanes.MultiplyAdd(weight, value[j], sum);
                slope[j] *= weight;
            }

            total += sum;
        }

        return total;
    }

    /// <summary>Σ weight·δ² below the diagonal, for one coordinate.</summary>
    [MethodImpl(Jit.Loop)]
    private TLanes WeighSquares(TLanes* coordinate, nint stride, TLanes* weight)
    {
        TLanes total = default;
        for (nint i = 0; i < slots; weight += ++i)
        {
            TLanes x = coordinate[i * stride], sum = default;
            TLanes* other = coordinate;
            for (nint j = 0; j < i; j++, other += stride)
            {
                TLanes difference = x - *other;
                sum = TLanes.MultiplyAdd(difference * difference, weight[j], sum);
            }

            total += sum;
        }

        return total;
    }
}
