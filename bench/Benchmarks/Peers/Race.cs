using System.Diagnostics;

namespace Ritz.Benchmarks;

internal readonly record struct Timing(double Seconds, double Answer);

/// <summary>Times jobs in turn, round after round, so that all meet the same noise. Each keeps its best call, as noise only adds.</summary>
internal sealed class Race
{
    public const double SecondsPerTurn = 0.04;

    private const int Rounds = 7;

    /// <summary>Long enough for the last job's threads to stop spinning.</summary>
    private const int PauseMilliseconds = 12;

    private readonly Dictionary<string, Func<Timing>> turns = [];
    private readonly Dictionary<string, Timing> results = [];

    /// <summary>Seconds for one unit of a job's work; NaN for a job that did not run.</summary>
    public double this[string name] => results.TryGetValue(name, out Timing result) ? result.Seconds : double.NaN;

    public void Add(string name, Func<double> job, int units = 1) => Add(name, () =>
    {
        (double best, double spent, double answer) = (double.PositiveInfinity, 0, 0);
        while (spent < SecondsPerTurn)
        {
            long start = Stopwatch.GetTimestamp();
            answer = job();
            double seconds = (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
            (best, spent) = (Math.Min(best, seconds), spent + seconds);
        }

        return new Timing(best / units, answer);
    });

    /// <summary>Adds a job that times itself.</summary>
    public void Add(string name, Func<Timing> turn) => turns.Add(name, turn);

    public void Run()
    {
        for (int round = 0; round < Rounds; round++)
        {
            foreach ((string name, Func<Timing> turn) in turns)
            {
                Thread.Sleep(PauseMilliseconds);
                Timing timing = turn();
                results[name] = timing with { Seconds = double.MinNumber(this[name], timing.Seconds) };
            }
        }

        turns.Clear();
    }

    /// <summary>Refuses to compare the speed of jobs whose answers differ.</summary>
    public void RequireAgreement(double tolerance, string reference, params string[] others)
    {
        foreach (string name in others.Where(results.ContainsKey))
        {
            (double expected, double found) = (results[reference].Answer, results[name].Answer);
            if (!(Math.Abs(found - expected) <= tolerance * Math.Abs(expected)))
            {
                throw new InvalidOperationException($"{name} gave {found} where {reference} gave {expected}.");
            }
        }
    }
}
