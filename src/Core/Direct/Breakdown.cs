namespace Ritz.Direct;

/// <summary>Where a Cholesky factorisation found that its matrix is not positive definite.</summary>
/// <param name="Row">The caller's own row, counting from 0.</param>
/// <param name="Pivot">What was left of that row's diagonal entry.</param>
/// <param name="IsSingular">Whether the pivot is zero to rounding, as opposed to clearly negative.</param>
internal readonly record struct Breakdown(int Row, double Pivot, bool IsSingular)
{
    /// <summary>A pivot that is negative by less than this share of its diagonal entry is called zero.</summary>
    private const double NearZero = 1e-8;

    public static Breakdown At(SparseMatrix a, double shift, int row, double pivot)
    {
        var diagonal = new double[a.Size];
        a.TryGetDiagonal(diagonal);
        return At(row, pivot, Math.Abs(diagonal[row]) + Math.Abs(shift));
    }

    public static Breakdown At(int row, double pivot, double size) => new(row, pivot, pivot >= -NearZero * size);

    public DomainException ToException(Function? f = null)
    {
        string where = $"at row {Row}, counting from 0, its Cholesky pivot is {Text.Of(Pivot, "G6")}";
        string doubt = IsSingular ? " That is zero to within rounding, so the matrix is singular or indefinite." : "";
        string domain = f is null ? "" : $", which is outside the domain of {f}";
        return new($"The matrix is not positive definite{domain}: {where}.{doubt}", Pivot) { Row = Row };
    }
}
