using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Ritz.Benchmarks;

switch (args)
{
    case ["peers", .. string[] chosen]: return PeerTable.Print(chosen);
    case ["answers", .. string[] words]: return AnswerTable.Print(words);
    case ["factor-times", string path]: return FactorTimes.Print(path);
    case ["general", .. string[] jobs]: return GeneralTable.Print(jobs);
    case ["scaling", .. string[] rest]: return ScalingTable.Print(rest);
    case ["start", ..]: return StartTable.Print();
    case ["memory", .. string[] rest]: return MemoryTable.Print(rest);
    case ["reading", .. string[] rest]: return ReadingTable.Print(rest);
    case ["coverage", .. string[] rest]:
        return CoverageTable.Print(
        rest is [string seeds] ? int.Parse(seeds, null) : 200);
    default:
        // In this process, since the jobs reach internals and a generated project would be built for each run.
        Job job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithWarmupCount(3)
            .WithIterationCount(8).WithIterationTime(Perfolizer.Horology.TimeInterval.FromMilliseconds(150));
        IConfig config = DefaultConfig.Instance.AddJob(job.AsDefault()).WithArtifactsPath("artifacts/benchmarks");
        bool failed = BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly)
            .Run(args.Length == 0 ? ["--filter", "*"] : args, config)
            .Any(summary => summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success));
        return failed ? 1 : 0;
}
