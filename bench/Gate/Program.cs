using Ritz.Benchmarks;

switch (args)
{
    case ["serve"]:
        Runner.Serve();
        return 0;
    case [string baseline, string candidate]:
        return Judge.Compare(baseline, candidate) ? 0 : 1;
    default:
        Console.Error.WriteLine("Run this through scripts/gate.");
        return 2;
}
