using Ritz.Direct;
using Ritz.Operators;

namespace Ritz.Planning;

/// <summary>All that the planner knows of a call before any work is done.</summary>
internal readonly record struct Job(Question Question, Operand A, LanczosOptions Options)
{
    /// <summary>What a Cholesky factor would be used for, or null if none gives the answer.</summary>
    public FactorUse? Use { get; init; }

    /// <summary>The matrix that a sparse factorisation would take, or null if the factor would be dense.</summary>
    public Operand? Factored { get; init; }

    /// <summary>The relative error to reach.</summary>
    public double Tolerance { get; init; }

    /// <summary>Whether there is a gradient, or a derivative along some direction.</summary>
    public bool HasDerivatives { get; init; }

    /// <summary>The most probes of a trace, and those that its gradient is likely to take.</summary>
    public int MaxProbes { get; init; }

    /// <inheritdoc cref="MaxProbes"/>
    public int GradientProbes { get; init; }

    /// <summary>For the log determinant of a sparse matrix.</summary>
    public RowSample? Rows { get; init; }

    /// <summary>The start vectors of a form or a vector, with those of the rest of a block.</summary>
    public int Vectors { get; init; } = 1;

    /// <summary>Whether a rational run needs the factors of several shifts, and not only that of A.</summary>
    public bool NeedsPoles { get; init; }

    /// <summary>For a solve, the largest diagonal entry over the least; 0 unless all are known and positive.</summary>
    public double DiagonalSpread { get; init; }

    /// <summary>Whether it is the log determinant of a callback, with the preconditioner left to the planner.</summary>
    public bool MaySketch { get; init; }

    public bool IsProbed => Question is Question.LogDet or Question.Trace or Question.Diagonal;

    /// <summary>Whether a run's long vectors are used again, and a direct solver needs more than eigenvalues.</summary>
    public bool NeedsVectors => HasDerivatives || Question is Question.Diagonal or Question.Apply;
}

/// <summary>How an operator's entries are known.</summary>
internal enum Storage
{
    Products,
    Dense,
    Sparse,
}

/// <summary>The shape of an operator.</summary>
/// <param name="Storage">How its entries are known.</param>
/// <param name="Size">Its rows.</param>
/// <param name="Entries">The stored entries of a sparse one.</param>
/// <param name="Parts">2 if it is complex, and otherwise 1.</param>
/// <param name="IsKept">Whether it is one of a series on one pattern.</param>
internal readonly record struct Operand(
    Storage Storage, int Size, double Entries = 0, int Parts = 1, bool IsKept = false)
{
    /// <summary>The rows of its real form.</summary>
    public double RealRows => (double)Size * Parts;

    public static Operand Of(HermitianOperator a) => a.Assembled() is (SparseMatrix matrix, _)
        ? new(Storage.Sparse, a.Size, matrix.Pattern.Entries, a.Parts, matrix.IsOnKeptPattern)
        : new(OperatorColumns.KnowsRows(a) ? Storage.Dense : Storage.Products, a.Size, 0, a.Parts);
}
