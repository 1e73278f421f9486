using Ritz.Functions;
using Ritz.Krylov;
using Ritz.Projection;

namespace Ritz.Traces;

/// <summary>The diagonal of f(A), or its entries on a pattern, for each member. One basis serves them all.</summary>
internal sealed class EntryFamily : ProbedFamily
{
    /// <summary>The members whose vectors are made in one pass over the basis, if the memory allows.</summary>
    private const int MembersPerPass = 8;

    private readonly EntrySampler[] samplers;
    private readonly ProbeSums[] sums, dominant;
    private readonly List<OutputBlock> products = [];

    public EntryFamily(
        HermitianOperator a, IReadOnlyList<Function> functions, SparseMatrix? pattern, TraceOptions options)
        : base(a, functions, options)
    {
        samplers = Array.ConvertAll(Members, member => new EntrySampler(member, options, pattern));
        (sums, dominant) = ([.. samplers.Select(_ => new ProbeSums())], [.. samplers.Select(_ => new ProbeSums())]);

        // A channel has three sums, a value and an error.
        double bytes = samplers.Sum(sampler => 5.0 * sizeof(double) * sampler.JudgedChannels);
        if (bytes > options.Memory)
        {
            throw new InsufficientMemoryException(
                $"The entries of {functions.Count} functions need {Text.Megabytes(bytes)}, which is more than the "
                + $"memory budget of {Text.Megabytes(options.Memory)}.");
        }
    }

    public override ProbeOutput Output => ProbeOutput.Vector;

    public override Sampler Describe(int member) => samplers[member];

    public override Tally[] Tallies(int member)
    {
        samplers[member].Deflated = Deflated;
        return [new(samplers[member], sums[member], dominant[member])];
    }

    public override double LogDominant(int member)
    {
        var tally = new Tally(samplers[member], dominant[member], new());
        return Math.Log(tally.Magnitude) + tally.LogScale;
    }

    public override void Sample(
        ProbeBatch batch, ReadOnlySpan<double> probes, ReadOnlySpan<double> starts, ProbeRange range)
    {
        batch.Solve(starts, Target);
        RitzPairs.Buffers[] buffers = [.. Enumerable.Range(0, range.Count).Select(_ => new RitzPairs.Buffers())];
        RitzPairs[] ritz =
            [.. buffers.Select((room, c) => RitzPairs.Of(batch.Run.Factorization[c], RitzExtras.Vectors, room))];
        int together = (int)Math.Clamp(Options.Memory / (8L * sizeof(double) * starts.Length), 1, MembersPerPass);
        foreach (int[] members in Enumerable.Range(0, Members.Length).Chunk(together))
        {
            batch.Combiner.Begin(batch.Run);
            OutputBlock[] blocks = [.. products.AtLeast(members.Length)];
            ProbeQuality[][] qualities =
                [.. members.Select((k, i) => Project(batch, ritz, k, blocks[i], range.Design))];
            batch.Run.Combine(batch.Combiner);
            ProbeSums[] into = range.Design.Kind == ProbeKind.Dominant ? dominant : sums;
            foreach ((int i, int k) in members.Index())
            {
                samplers[k].Add(probes, blocks[i], qualities[i], range, into[k]);
            }
        }

        Array.ForEach(buffers, room => room.ReleaseVectors());
    }

    public override void Release()
    {
        base.Release();
        products.ForEach(block => block.Buffer.Release());
    }

    /// <summary>Announces one member's f(A)·z for each probe, and returns their errors.</summary>
    private ProbeQuality[] Project(
        ProbeBatch batch, RitzPairs[] ritz, int member, OutputBlock block, ProbeDesign design)
    {
        (Function f, LanczosRun run, var rows) = (Members[member].F, batch.Run, new Growable<double>());
        batch.Combiner.Declare(block, ritz.Length, run.IsComplex || f.IsComplex);
        return [.. ritz.Select((pairs, c) =>
        {
            using IDisposable? lookahead = Lookahead.Begin(f);
            Lookahead.Slopes(f, pairs.Nodes);
            ProjectedVector vector = ProjectedVector.Of(new(f, KeepsSigns: false), pairs, rows);
            batch.Combiner.Add(c, vector.Coefficients, run[c].StartNorm, block, c, 1);
            if (pairs.Steps == 0)
            {
                return default(ProbeQuality).WithoutScaleIfExact();
            }

            RequireDomain(f, pairs.Lowest, pairs.Highest, pairs.BackwardError(0));
            ProbeQuality quality = Qualities[member].InUnitsOf(vector.Measure.LogScale);
            quality = quality with { Steps = pairs.Steps, Seen = batch[c].Seen };
            return quality.Times(EntrySampler.Terms(design) * run[c].StartNorm);
        })];
    }
}
