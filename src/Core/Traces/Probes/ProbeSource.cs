using Ritz.Kernels;

namespace Ritz.Traces;

/// <summary>Feeds a sampler with probes, after taking out the dominant directions of f(A) where that pays.</summary>
internal sealed class ProbeSource
{
    private const int Pilot = ProbeBatch.MaxWidth;

    /// <summary>
    /// A probe's deviation over the trace is about √(2/r) when r eigenvalues matter, so this finds an r below 200.
    /// </summary>
    private const double DominatedSpread = 0.1;

    /// <summary>
    /// Of a family, the member with about this spread is sketched. A sharper one would show too few directions.
    /// </summary>
    private const double SketchedSpread = 0.5;

    /// <summary>A deviation within this many tolerances needs so few probes that deflation cannot pay.</summary>
    private const double EasySpread = 4;

    /// <summary>The tolerance of the pilot, and that of a sketch as a share of the answer's.</summary>
    private const double PilotTolerance = 0.1, SketchShare = 0.01;

    /// <summary>Deflation takes at most one row in this many.</summary>
    private const int RowsPerDirection = 8;

    private readonly Sampler sampler;
    private readonly Deflation deflation;
    private readonly BatchTeam team;
    private int pilotProbes;

    public ProbeSource(Sampler sampler)
    {
        (this.sampler, deflation, team) = (sampler, new(sampler.Problem, sampler.Options), new(sampler));
        if (Options.Deflation is int directions)
        {
            Sketch(Math.Min(directions, Problem.Size), null, Problem.Family.MaxBy(f => f.Shape.Sharpness)!);
        }
        else
        {
            DeflateIfDominated();
        }

        sampler.Deflated = deflation.Describe();
        Dominant = Sample(new(0, deflation.Count) { Design = new(ProbeKind.Dominant, deflation.Count, 0) });
        LogDominant = Dominant.Count > 0 && new Tally(sampler, Dominant, new()) is { Magnitude: > 0 } tally
            ? Math.Log(tally.Magnitude) + tally.LogScale
            : null;
    }

    /// <summary>The part of the answer in the deflated directions.</summary>
    public ProbeSums Dominant { get; }

    /// <summary>The log of its size, if there is one.</summary>
    public double? LogDominant { get; }

    /// <summary>Probes used up by deflation.</summary>
    public int Spent => pilotProbes + deflation.Sketched + deflation.Count;

    private TraceProblem Problem => sampler.Problem;

    private TraceOptions Options => sampler.Options;

    public ProbeSums Sample(ProbeRange range)
    {
        var sums = new ProbeSums();
        if (range.Count == 0)
        {
            return sums;
        }

        sampler.Prepare(range, this);
        Coloring? coloring = sampler.ColoringFor(range.Design);
        int width = sampler.Batch.WidthFor(sampler.OutputFor(range.Design.Kind));
        width = Math.Max(width, sampler.ChannelsAreLocal ? range.Design.Grain : 1);
        if (width > 1 && sampler.RunsSideBySide(range.Design) && BatchTeam.WidthFor(Problem.Probed) is int teamWidth)
        {
            team.Run(
                range,
                Math.Min(width, teamWidth),
                (member, batch, part) => RunBatch(member, batch, coloring, part),
                sums);
            return sums;
        }

        for (int batch = 0; batch < Chunking.Count(range.Count, width); batch++)
        {
            (int first, int count) = Chunking.Range(batch, width, range.Count);
            RunBatch(sampler, range.Slice(first, count), coloring, sums);
        }

        return sums;
    }

    /// <summary>A Gaussian vector in the space that a range's probes span.</summary>
    public void DrawPilot(ProbeRange range, Span<double> vector)
    {
        TraceOptions gaussian = Options with { Distribution = ProbeDistribution.Gaussian };
        ProbeGenerator.Fill(vector, Problem.Size, 1, int.MaxValue + 1L + range.First, gaussian);
        if (deflation.Count > 0 && range.Design.Kind != ProbeKind.Unit)
        {
            using Temporary rest = new(vector.Length);
            vector.CopyTo(rest.Span);
            deflation.Project(range.Design.IsSampled ? vector : rest.Span, 1);
            Vectors.Axpy(range.Design.IsSampled ? 0 : -1.0, rest.Span, vector, Options.Threads);
        }
    }

    public void Release()
    {
        deflation.Release();
        team.Release();
    }

    private void RunBatch(Sampler member, ProbeRange batch, Coloring? coloring, ProbeSums sums)
    {
        (ProbeDesign design, int first, int width) = (batch.Design, batch.First, batch.Count);
        bool deflates = design.IsSampled && deflation.Count > 0;
        using Temporary probes = new(Problem.Rows * width), projected = new(deflates ? Problem.Rows * width : 0);
        switch (design.Kind)
        {
            case ProbeKind.Unit:
                ProbeGenerator.FillUnitVectors(probes.Span, Problem.Size, width, first);
                break;
            case ProbeKind.Dominant:
                deflation.CopyTo(probes.Span, width, first);
                break;
            case ProbeKind.Colored:
                ProbeGenerator.FillColored(probes.Span, coloring!, batch, sampler.UsesPhases, Options);
                break;
            default:
                ProbeGenerator.Fill(probes.Span, Problem.Size, width, first, Options);
                break;
        }

        if (deflates)
        {
            probes.Span.CopyTo(projected.Span);
            deflation.Project(projected.Span, width);
        }

        member.Batch.Progress = member.Batch.Progress with { Probes = first };
        member.Sample(probes.Span, deflates ? projected.Span : probes.Span, batch, sums);
    }

    /// <summary>
    /// A few shallow probes of the trace, which are not used again, show whether a few eigenvalues dominate.
    /// </summary>
    private void DeflateIfDominated()
    {
        int limit = Options.Probes ?? Options.MaxProbes;
        int affordable = Math.Min((limit - (2 * Pilot)) / 2, Problem.Size / RowsPerDirection) / Pilot * Pilot;
        if (affordable <= 0 || Options.Probes >= Problem.Size)
        {
            return;
        }

        TraceOptions loosely =
            Options with { Tolerance = PilotTolerance, Directions = [], Deflation = 0, Seed = ~Options.Seed };
        Tally? pilot = sampler.TryTraces(loosely, Pilot)
            .Where(trial => trial.Deviation > Math.Max(DominatedSpread * trial.Magnitude, EasySpread * Allowed(trial)))
            .MinBy(trial => Math.Abs(Math.Log(trial.Deviation / (SketchedSpread * trial.Magnitude))));
        if (pilot is not null)
        {
            pilotProbes = Pilot;

            // Hutch++ gives a third of a fixed number of probes to each of its three stages.
            int share = Options.Probes is null ? affordable : Math.Max(limit / 3 / Pilot, 1) * Pilot;
            int directions = Math.Min(Math.Min(affordable, Deflation.MaxAutomatic), share);
            double? logTarget = Options.Probes is null ? Math.Log(Allowed(pilot)) + pilot.LogScale : null;
            Sketch(directions, logTarget, pilot.Sampler.Problem.F);
        }

        // A trace near zero is not small because a few eigenvalues dominate, so a deviation within its tolerance is
        // fine.
        double Allowed(Tally trial) => Math.Max(
            sampler.Tolerance * trial.Magnitude, Scaled.Unscale(Options.AbsoluteTolerance, -trial.LogScale));
    }

    /// <summary>
    /// Finds directions; fewer if the rest would reach an error of exp(<paramref name="logTarget"/>) in a round or two.
    /// </summary>
    private void Sketch(int directions, double? logTarget, Function f)
    {
        directions = deflation.Reserve(directions);
        ProbeTarget target = new(ProbeOutput.Vector, SketchShare * sampler.Tolerance) { F = f };
        while (deflation.Sketched < directions && !(deflation.Sketched > 0 && deflation.LogResidual < logTarget + 1))
        {
            deflation.Extend(sampler.Batch, directions - deflation.Sketched, target);
        }
    }
}
