namespace Ritz.Functions;

/// <summary>Walks over the shapes of some functions, with each term of a sum by itself.</summary>
internal ref struct Shapes(ReadOnlySpan<Function> functions)
{
    private ReadOnlySpan<Function> rest = functions;
    private FunctionShape whole;
    private int term;

    public readonly FunctionShape Current => whole.Term(term);

    public readonly Shapes GetEnumerator() => this;

    public bool MoveNext()
    {
        if (++term < whole.TermCount)
        {
            return true;
        }

        if (rest.IsEmpty)
        {
            return false;
        }

        (whole, term) = (rest[0].Shape, 0);
        rest = rest[1..];
        return true;
    }
}
