using Ritz.Functions;
using Ritz.Krylov;

namespace Ritz.Projection;

/// <summary>
/// The goal of reaching some approximations, which share the decompositions of one run. Checks follow only the one that
/// is furthest from its target. When that is done the others are examined, and those that are done too keep their
/// answers from that depth. So most members of a large family are examined once.
/// </summary>
internal sealed class ProjectionGoal<T> : IGoal<Factorizations>
    where T : Approximation, new()
{
    private readonly List<T> approximations = [];
    private readonly List<RitzPairs.Buffers> buffers = [];
    private readonly Growable<RitzPairs> ritz = new();
    private IProjector? projector;
    private int count, hardest;
    private RitzExtras extras;

    /// <summary>The rates of the exponentials that fall and rise most steeply, or 0.</summary>
    private (double Falling, double Rising) rates;

    public bool ChecksAreCheap => true;

    public Span<T> Approximations => approximations.AtLeast(count);

    /// <summary>What projects the run, unless it is a Lanczos run.</summary>
    public IProjector? Projector => projector;

    /// <summary>The decompositions of the last examination, if it needed any.</summary>
    public ReadOnlySpan<RitzPairs> Ritz => ritz.Span;

    public Verdict Verdict
    {
        get
        {
            Verdict all = Verdict.Exact;
            foreach (T approximation in Approximations)
            {
                all = all.And(approximation.Verdict);
            }

            return all;
        }
    }

    /// <summary>Forgets the last run, and returns the approximations for the caller to set up.</summary>
    public Span<T> Begin(int functions, IProjector? projector = null)
    {
        (count, this.projector, hardest) = (functions, projector, -1);
        ritz.Resize(0);
        return Approximations;
    }

    public Verdict Check(Factorizations factorization, bool isFinal)
    {
        if (hardest < 0)
        {
            ReadShapes();
        }

        T first = approximations[hardest];
        if (!isFinal && !first.IsDue(factorization.Steps) && first.Glance(factorization) is { WantsSteps: true } glance)
        {
            return glance;
        }

        for (int column = 0; column < factorization.Count && projector is null; column++)
        {
            first.Errors.RequireLimitsHold(factorization[column]);
        }

        ritz.Resize(0);
        try
        {
            Examine(first, factorization, isFinal);
            if (first.Verdict.WantsSteps && !isFinal)
            {
                return first.Verdict;
            }

            ExamineOthers(first, factorization, isFinal);
            return Verdict;
        }
        finally
        {
            buffers.ForEach(column => column.ReleaseVectors());
        }
    }

    /// <summary>Among equally sharp functions the middle one goes first, as spectra are densest there.</summary>
    private void ReadShapes()
    {
        (extras, rates, hardest) = (RitzExtras.None, (0, 0), count / 2);
        double sharpest = approximations[hardest].Errors.Shape.Sharpness;
        for (int i = 0; i < count; i++)
        {
            FunctionShape shape = approximations[i].Errors.Shape;
            (hardest, sharpest) = shape.Sharpness > sharpest ? (i, shape.Sharpness) : (hardest, sharpest);
            extras |= approximations[i].Extras;
            for (int k = 0; k < shape.TermCount; k++)
            {
                double rate = shape.Term(k) is { Family: Family.Exponential } term ? term.Parameter : 0;
                rates = (Math.Min(rates.Falling, rate), Math.Max(rates.Rising, rate));
            }
        }
    }

    private void ExamineOthers(T first, Factorizations run, bool isFinal)
    {
        double worst = double.NegativeInfinity;
        for (int i = 0; i < count; i++)
        {
            T other = approximations[i];
            if (other != first && (isFinal || other.Verdict.WantsSteps))
            {
                Examine(other, run, isFinal);
                bool isWorst = other.Verdict.WantsSteps && !(other.Verdict.RelativeError <= worst);
                (hardest, worst) = isWorst ? (i, other.Verdict.RelativeError) : (hardest, worst);
            }
        }
    }

    private void Examine(T approximation, Factorizations run, bool isFinal)
    {
        if (projector is null && approximation.TryExamine(run, isFinal))
        {
            return;
        }

        foreach (RitzPairs.Buffers column in buffers.AtLeast(run.Count)[ritz.Length..])
        {
            ritz.Add(projector?.Decompose(ritz.Length, column) ?? Decompose(run[ritz.Length], column));
        }

        approximation.Examine(run, ritz.Span, isFinal);
    }

    private RitzPairs Decompose(in Factorization run, RitzPairs.Buffers room)
    {
        RitzExtras found = extras;
        RitzPairs pairs = RitzPairs.Of(run, found, room);
        foreach (double rate in (ReadOnlySpan<double>)[rates.Falling, rates.Rising])
        {
            FunctionShape shape = FunctionShape.Exponential(rate);
            if (TinyWeights.Matter(shape, pairs))
            {
                pairs = (found & RitzExtras.Vectors) != 0
                    ? pairs
                    : RitzPairs.Of(run, found |= RitzExtras.Vectors, room);
                TinyWeights.Refine(shape, run, pairs, room.FirstRow.Span);
            }
        }

        return pairs;
    }
}
