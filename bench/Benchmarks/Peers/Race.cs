using System.Diagnostics;

namespace Ritz.Benchmarks;

/// <summary>Times jobs in turn, round after round, so that all meet the same noise. Each keeps its best round.</summary>
internal sealed class Race
{
    private const int Rounds = 5;
    private const double SecondsPerSample = 0.02;

    /// <summary>Long enough for the last job's threads to stop spinning.</summary>
    private const int PauseMilliseconds = 12;

    private readonly Dictionary<string, (Func<double> Job, int Units)> jobs = [];
    private readonly Dictionary<string, (double Seconds, double Answer)> results = [];

    /// <summary>Seconds for one unit of a job's work; NaN for a job that did not run.</summary>
    public double this[string name] => results.TryGetValue(name, out (double Seconds, double) result) ? result.Seconds : double.NaN;

    public void Add(string name, Func<double> job, int units = 1) => jobs.Add(name, (job, units));

    public void Record(string name, double seconds, double answer) => results[name] = (double.MinNumber(this[name], seconds), answer);

    public void Run()
    {
        for (int round = 0; round < Rounds; round++)
        {
            foreach ((string name, (Func<double> job, int units)) in jobs)
            {
                Thread.Sleep(PauseMilliseconds);

                // The first call after a pause wakes threads and refills the caches. A long one does that within itself.
                long start = Stopwatch.GetTimestamp();
                (double answer, int calls) = (job(), 1);
                if (Stopwatch.GetElapsedTime(start).TotalSeconds < 5 * SecondsPerSample)
                {
                    for ((start, calls) = (Stopwatch.GetTimestamp(), 0); calls == 0 || Stopwatch.GetElapsedTime(start).TotalSeconds < SecondsPerSample; calls++)
                    {
                        answer = job();
                    }
                }

                Record(name, Stopwatch.GetElapsedTime(start).TotalSeconds / calls / units, answer);
            }
        }

        jobs.Clear();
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
