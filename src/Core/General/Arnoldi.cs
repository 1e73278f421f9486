using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.General;

/// <summary>
/// The Arnoldi recurrence A·V = V·H + residual·v·e_mᵀ. With a window, each vector is only made orthogonal to the last
/// few. That relation still holds, and a step costs the same at any depth.
/// </summary>
internal sealed class Arnoldi(GeneralProblem problem, int depth, int window = int.MaxValue)
    : IRecurrence<ArnoldiFactorization>, IDisposable
{
    /// <summary>Outside this range and its reciprocal, a guess could overflow on its way.</summary>
    private const double GuessRange = 1e100;

    private readonly List<Matrix> columns = [];
    private int dropped;

    public ArnoldiBasis Basis { get; } = new(problem.Size, problem.IsComplex, problem.Options.Threads);

    public LanczosOptions Options { get; } = problem.Options with { MaxSteps = depth };

    public int Steps => columns.Count;

    public bool IsFinished => Basis.Count <= Steps - dropped || Steps >= depth || GivesWay;

    /// <inheritdoc cref="GeneralProblem.PrefersTimeSteps"/>
    public bool GivesWay => problem.PrefersTimeSteps(Steps, Norm);

    public ArnoldiFactorization Factorization => new([.. columns], Basis, StartNorm, Norm, dropped);

    public double StartNorm { get; private set; }

    /// <summary>The longest product of a unit vector so far, which stands for ‖A‖.</summary>
    public double Norm { get; private set; }

    /// <summary>Begins anew, in the same memory.</summary>
    public Arnoldi Start(InputVector v)
    {
        Basis.Truncate(0);
        columns.Clear();
        dropped = 0;
        v.CopyTo(Basis.Candidate);
        StartNorm = Basis.Absorb()[0, 0].Real;
        return double.IsFinite(StartNorm)
            ? this
            : throw new OverflowException("A vector's length does not fit a double.");
    }

    public void Step()
    {
        (AlignedBuffer<double> vector, double length) = Basis.Last;
        RowProduct<double>? stored = (problem.Operator as GeneralMatrix)?.Product;
        if (stored is null)
        {
            problem.Operator.Apply(vector.Span, Basis.Candidate, Options.Threads);
        }

        stored?.Anticipate(problem.IsComplex ? 2 : 1, Options.Threads);
        Matrix coefficients = 1 / length * Basis.Absorb(window, stored, stored is null ? null : Guess());
        columns.Add(new Matrix(Steps + 2, 1, problem.IsComplex).Put(dropped, 0, coefficients));
        Norm = Math.Max(Norm, columns[^1].Norm);
        problem.RequireResolvable(Norm);
    }

    /// <summary>Drops all vectors but the latest. H goes on growing, and its columns so far stay as they are.</summary>
    public void DropBasis()
    {
        Basis.Restart();
        dropped = Steps;
    }

    public void Dispose() => Basis.Dispose();

    /// <summary>With a full window the coefficients soon hardly change, so the last step's foretell the next.</summary>
    private Matrix? Guess()
    {
        if (Basis.Count <= window)
        {
            return null;
        }

        Matrix last = columns[^1].Block(Steps - window, 0, window, 1);
        last = Basis.Missed is { } missed ? last.Add(1, missed) : last;
        return last.Norm is > 1 / GuessRange and < GuessRange ? last : null;
    }
}

/// <summary>The runs of A* from u and of A from v, in step.</summary>
internal sealed class ArnoldiPair(Arnoldi left, Arnoldi right)
    : IRecurrence<(ArnoldiFactorization Left, ArnoldiFactorization Right)>
{
    public LanczosOptions Options => right.Options;

    public int Steps => Math.Max(left.Steps, right.Steps);

    public bool IsFinished => (left.IsFinished && right.IsFinished) || left.GivesWay || right.GivesWay;

    public (ArnoldiFactorization Left, ArnoldiFactorization Right) Factorization =>
        (left.Factorization, right.Factorization);

    public void Step()
    {
        foreach (Arnoldi run in (ReadOnlySpan<Arnoldi>)[left, right])
        {
            if (!run.IsFinished)
            {
                run.Step();
            }
        }
    }
}
