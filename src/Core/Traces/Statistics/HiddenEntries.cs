using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Ritz.Kernels;

namespace Ritz.Traces;

/// <summary>
/// <see cref="HiddenTerms"/> for a gradient at a sparse matrix's entries, where one bound for all would be far too
/// wide. Two rows of one colour spoil the entries on the way between them. The gradient itself says by how much, since
/// couplings multiply along a path, as they do in the inverse of a tree. Entries with like predictions form a class.
/// A class that many pairs of rows feed shows its true errors in its pooled spread, and for the rest the prediction
/// stands.
/// </summary>
internal sealed class HiddenEntries
{
    /// <summary>
    /// The share of the rows that is followed up, and the fewest. An error that more rows have is a typical one.
    /// </summary>
    private const int RowsPerSuspect = 32, FewestSuspects = 64;

    /// <summary>The classes are the octaves below the largest entry.</summary>
    private const int Classes = 64;

    /// <summary>A search ends when it has read this many entries for each colour.</summary>
    private const int EntriesPerColor = 24;

    /// <summary>The least coupling that is told from none. Its square is still a normal number.</summary>
    private const float Faint = 1e-12f;

    private readonly int[] starts, columns;
    private readonly Coloring coloring;
    private readonly float[] couplings, predicted;
    private readonly double[] roots;
    private readonly int[] pairsOfClass = new int[Classes], pairsUpToClass = new int[Classes];
    private readonly double largest;

    /// <param name="a">The matrix.</param>
    /// <param name="coloring">The colouring of its rows.</param>
    /// <param name="sizes">The size of the gradient at each entry.</param>
    /// <param name="roots">The square root of its size in each row.</param>
    [MethodImpl(Jit.Loop)]
    public HiddenEntries(SparseMatrix a, Coloring coloring, ReadOnlySpan<double> sizes, double[] roots)
    {
        (starts, columns, _, _) = a.Arrays;
        (this.coloring, this.roots, largest) = (coloring, roots, Math.Pow(Vectors.MaxMagnitude<double>(roots), 2));
        (couplings, predicted) = (new float[sizes.Length], new float[sizes.Length]);
        for (int row = 0; row < roots.Length; row++)
        {
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                bool counts = columns[k] != row && sizes[k] > 0;
                couplings[k] = counts ? (float)(sizes[k] / (roots[row] * roots[columns[k]])) : 0;
            }
        }
    }

    /// <summary>The least half-width of each entry, and the norm of the errors that no spread vouches for.</summary>
    /// <param name="variances">The variance of each entry by its spread. It is replaced by the half-width.</param>
    /// <param name="pairs">The pairs of probes of each colour.</param>
    /// <param name="options">The caller's options.</param>
    [MethodImpl(Jit.Loop)]
    public double Find(Span<double> variances, double pairs, TraceOptions options)
    {
        Predict(options);
        (var pooled, var counts) = (new double[Classes], new int[Classes]);
        for (int k = 0; k < predicted.Length; k++)
        {
            if (predicted[k] > 0)
            {
                pooled[ClassOf(predicted[k])] += variances[k];
                counts[ClassOf(predicted[k])]++;
            }
        }

        double[] allowances = Array.ConvertAll(pairsOfClass, count => HiddenTerms.Allowance(count * pairs));

        // In the norm, a term is lost among larger ones as well as among its like.
        double[] inNorm = Array.ConvertAll(pairsUpToClass, count => Math.Min(HiddenTerms.Allowance(count * pairs), 1));
        double squares = 0;
        for (int k = 0; k < predicted.Length; k++)
        {
            int own = ClassOf(predicted[k]);
            double term = predicted[k] * largest;
            squares += inNorm[own] * term * (inNorm[own] * term);
            variances[k] = term > 0 ? Math.Max(allowances[own] * term, 2 * Math.Sqrt(pooled[own] / counts[own])) : 0;
        }

        return Math.Sqrt(squares);
    }

    private static int ClassOf(float share) => share > 0 ? Math.Clamp(-MathF.ILogB(share), 0, Classes - 1) : 0;

    [MethodImpl(Jit.Loop)]
    private void Predict(TraceOptions options)
    {
        (Search near, Search far) = (new(this), new(this));
        HashSet<(int, int)> done = [];
        foreach (int row in Suspects(coloring.Spacings(options)))
        {
            options.CancellationToken.ThrowIfCancellationRequested();
            int partner = near.From(row);
            if (partner < 0 || !done.Add((Math.Min(row, partner), Math.Max(row, partner))))
            {
                continue;
            }

            far.From(partner);
            ulong fed = Mark(near, far) | Mark(far, near);
            for (int own = 0; own < Classes; own++)
            {
                pairsOfClass[own] += (int)((fed >> own) & 1);
                pairsUpToClass[own] += own >= (int)ulong.TrailingZeroCount(fed) ? 1 : 0;
            }
        }
    }

    /// <summary>The rows that are strongly coupled for their distance from their own colour.</summary>
    [MethodImpl(Jit.Loop)]
    private IEnumerable<int> Suspects(ReadOnlySpan<byte> spacings)
    {
        var best = new Shortlist(Math.Max(roots.Length / RowsPerSuspect, FewestSuspects));
        for (int row = 0; row < roots.Length; row++)
        {
            float strongest = Faint;
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                strongest = couplings[k] > strongest ? couplings[k] : strongest;
            }

            best.Offer(row, (2 * Math.Log(roots[row])) + ((spacings[row] - 1) * Math.Log(strongest)));
        }

        return best.Rows;
    }

    /// <summary>Raises the predictions for one pair of rows, and returns a bit for each class that it feeds.</summary>
    [MethodImpl(Jit.Loop)]
    private ulong Mark(Search one, Search other)
    {
        ulong fed = 0;
        foreach (int row in one.Expanded)
        {
            for (int k = starts[row]; k < starts[row + 1]; k++)
            {
                int column = columns[k];
                float both = Math.Max(one[row] * other[column], other[row] * one[column]);
                float share = (float)(both * roots[row] * roots[column] / largest);
                fed |= share > 0 ? 1UL << ClassOf(share) : 0;
                predicted[k] = Math.Max(predicted[k], share);
            }
        }

        return fed;
    }

    /// <summary>The strongest coupling of one row to each row around it, breadth first.</summary>
    private sealed class Search(HiddenEntries owner)
    {
        private readonly float[] strengths = new float[owner.roots.Length];
        private readonly List<int> reached = [];
        private int expanded;

        public ReadOnlySpan<int> Expanded => CollectionsMarshal.AsSpan(reached)[..expanded];

        public float this[int row] => strengths[row];

        /// <summary>Returns the most strongly coupled row of the same colour, or −1.</summary>
        [MethodImpl(Jit.Loop)]
        public int From(int source)
        {
            reached.ForEach(row => strengths[row] = 0);
            reached.Clear();
            reached.Add(source);
            strengths[source] = 1;
            (int[] starts, int[] columns, float[] couplings) = (owner.starts, owner.columns, owner.couplings);
            int entriesLeft = EntriesPerColor * owner.coloring.Count, partner = -1;
            for (expanded = 0; expanded < reached.Count && entriesLeft > 0; expanded++)
            {
                int row = reached[expanded];
                entriesLeft -= starts[row + 1] - starts[row];
                for (int k = starts[row]; k < starts[row + 1]; k++)
                {
                    float strength = Math.Max(strengths[row] * couplings[k], Faint);
                    if (strengths[columns[k]] == 0)
                    {
                        reached.Add(columns[k]);
                    }

                    strengths[columns[k]] = Math.Max(strengths[columns[k]], strength);
                }
            }

            ReadOnlySpan<ushort> colors = owner.coloring.Colors;
            foreach (int row in reached)
            {
                bool isAlike = row != source && colors[row] == colors[source];
                partner = isAlike && (partner < 0 || strengths[row] > strengths[partner]) ? row : partner;
            }

            return partner;
        }
    }
}
