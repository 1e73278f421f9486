namespace Ritz.Traces;

/// <summary>The rows with the highest scores, up to some number.</summary>
internal sealed class Shortlist(int most)
{
    private readonly PriorityQueue<int, double> best = new(most);

    public IEnumerable<int> Rows => best.UnorderedItems.Select(item => item.Element);

    public void Offer(int row, double score)
    {
        if (best.Count < most)
        {
            best.Enqueue(row, score);
        }
        else
        {
            best.EnqueueDequeue(row, score);
        }
    }
}
