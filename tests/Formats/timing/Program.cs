using System.Diagnostics;
using Ritz.Formats;

// Prints the seconds of the first read of a file and of the best of five, and the peak bytes after the first.
double first = Read(), best = first;
long peak = Process.GetCurrentProcess().PeakWorkingSet64;
for (int run = 1; run < 5; run++)
{
    GC.Collect();
    best = Math.Min(best, Read());
}

Console.WriteLine(FormattableString.Invariant($"{first} {best} {peak}"));

double Read()
{
    long start = Stopwatch.GetTimestamp();
    MatrixFile.Read(args[0]);
    return Stopwatch.GetElapsedTime(start).TotalSeconds;
}
