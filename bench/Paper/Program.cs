using Ritz.Paper;

// Each experiment prints its tables as Markdown and fails the run if a claim that it checks does not hold.
(string Name, Action<Lab> Run)[] experiments =
[
    ("rbf", RbfExperiment.Run),
    ("network", NetworkExperiment.Accuracy),
    ("network-speed", NetworkExperiment.Speed),
    ("logdet", LogDetExperiment.FirstGradient),
    ("logdet-training", LogDetExperiment.Training),
    ("gp-training", GaussianProcessTraining.Run),
    ("gp-memory", GaussianProcessScale.Memory),
    ("gp-speed", GaussianProcessScale.Speed),
    ("gp-satellite", GaussianProcessVecchia.Satellite),
    ("gp-million", GaussianProcessVecchia.Scaling),
    ("gp-crossover", GaussianProcessScale.Crossover),
    ("gp-product", GaussianProcessScale.Product),
    ("hamiltonian", HamiltonianExperiment.Adam),
    ("hamiltonian-defaults", HamiltonianExperiment.Defaults),
    ("hamiltonian-speed", HamiltonianScale.Speed),
    ("hamiltonian-memory", HamiltonianScale.Memory),
];

string[] chosen = [.. args.Where(arg => arg != "--full")];
if (chosen.Except(experiments.Select(experiment => experiment.Name)).Any())
{
    Console.Error.WriteLine($"usage: scripts/reproduce [--full] [{string.Join('|', experiments.Select(experiment => experiment.Name))}]...");
    return 2;
}

var lab = new Lab(args.Contains("--full"));
foreach ((string name, Action<Lab> run) in
    experiments.Where(experiment => chosen.Length == 0 || chosen.Contains(experiment.Name)))
{
    Console.WriteLine($"\n## {name}");
    try
    {
        run(lab);
    }
    catch (Lab.MissingException missing)
    {
        Console.WriteLine($"\nSkipped: {missing.Message}");
        lab.Check(Environment.GetEnvironmentVariable("CI") != "true", "nothing is skipped in CI");
    }
}

return lab.Failures == 0 ? 0 : 1;
