using System.Numerics;

namespace Ritz.Tests;

/// <summary>A problem that is built to fool an error estimate, with an answer that is known by construction.</summary>
/// <param name="A">The matrix.</param>
/// <param name="F">The function.</param>
/// <param name="V">The start vector.</param>
/// <param name="Answer">f(A)·v.</param>
/// <param name="Rounding">The error of that answer, as a share of its norm.</param>
internal sealed record HardProblem(GeneralMatrix A, Function F, Complex[] V, Complex[] Answer, double Rounding = 2e-15)
{
    /// <summary>A vector u, and the derivative of u*·f(A)·v along x·y*, where the slow mode shows most.</summary>
    public (double[] U, double[] X, double[] Y, double Value)? Derivative { get; init; }

    public static GeneralMatrix Matrix(int n, IEnumerable<(int Row, int Column, double Value)> entries)
    {
        (int Row, int Column, double Value)[] all = [.. entries];
        return GeneralMatrix.FromEntries(
            n, [.. all.Select(e => e.Row)], [.. all.Select(e => e.Column)], Array.ConvertAll(all, e => e.Value));
    }

    public static HardProblem Of(GeneralMatrix a, Function f, double[] v, double[] answer, double rounding = 2e-15) =>
        new(a, f, Problems.Widen(v), Problems.Widen(answer), rounding);
}
