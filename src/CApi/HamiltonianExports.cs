using System.Numerics;
using System.Runtime.InteropServices;
using Ritz.Models;

namespace Ritz.CApi;

/// <summary>Sums of Pauli strings, and the methods of <see cref="Hamiltonian"/>.</summary>
internal static unsafe class HamiltonianExports
{
    [UnmanagedCallersOnly(EntryPoint = "ritz_operator_pauli_sum")]
    public static Code Create(int count, nint* operators, double* coefficients, int sites, nint* made) =>
        Outcome.Guard(() => Handles.Create(made, () =>
        {
            ArgumentOutOfRangeException.ThrowIfNegative(count);
            IEnumerable<PauliTerm> terms = Arrays.Of(coefficients, count).ToArray().Zip(
                Arrays.Of(operators, count).ToArray(),
                (coefficient, text) => new PauliTerm(coefficient, Marshal.PtrToStringUTF8(text)!));
            return new PauliSum(terms, sites == 0 ? null : sites);
        }));

    [UnmanagedCallersOnly(EntryPoint = "ritz_hamiltonian_simulate")]
    public static Code Simulate(nint h, double* timeRange, Evolutions* data, Options* options, Result* result) =>
        Outcome.Guard(() =>
        {
            var report = new Report(result, options);
            (PauliSum sum, Evolutions room) = (Sum(h), Arrays.One(data));
            Span<Complex> initial = room.InitialStates(sum), final = room.FinalStates(sum);
            Span<double> times = room.Times();
            var settings = new SimulationOptions
            {
                Samples = room.Count,
                Seed = Options.Read(options).Seed,
                Solver = Options.ForForm(options),
            };
            SimulationResult found = Hamiltonian.Simulate(
                sum, timeRange is null ? settings : settings with { MinTime = timeRange[0], MaxTime = timeRange[1] });
            found.Data.Initial.Span.CopyTo(initial);
            found.Data.Final.Span.CopyTo(final);
            found.Data.Times.Span.CopyTo(times);
            report.Write(new Result(Complex.NaN, double.NaN, found.Error, found.Error, found.Steps, 0));
            return found.Status;
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_hamiltonian_loss")]
    public static Code Loss(nint h, Evolutions* data, Options* options, Result* result, double* gradient) =>
        Outcome.Guard(() =>
        {
            var report = new Report(result, options);
            LossResult loss = Hamiltonian.Loss(Sum(h), Arrays.One(data).Copy(Sum(h)), Options.ForForm(options));
            Arrays.Write(gradient, loss.Gradient.Span);
            return Write(report, loss);
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_hamiltonian_learn")]
    public static Code Learn(
        nint guess,
        Evolutions* data,
        Learning* learning,
        Options* options,
        Result* result,
        double* coefficients,
        StopReason* reason) => Outcome.Guard(() =>
        {
            var report = new Report(result, options);
            PauliSum sum = Sum(guess);
            Span<double> learnt = Arrays.Of(coefficients, sum.ParameterCount);
            ref StopReason stopped = ref Arrays.One(reason);
            Learning how = learning is null ? default : *learning;
            LearnResult fit = Hamiltonian.Learn(sum, Arrays.One(data).Copy(sum), how.With(Options.ForForm(options)));
            fit.Hamiltonian.GetCoefficients().CopyTo(learnt);
            stopped = fit.StopReason;
            return Write(report, fit.Loss);
        });

    private static PauliSum Sum(nint handle) => Handles.Operator(handle) as PauliSum
        ?? throw new ArgumentException("This call needs a sum of Pauli strings.");

    private static Status Write(Report report, LossResult loss)
    {
        double relative = loss.Error == 0 ? 0 : loss.Error / loss.Value;
        report.Write(new Result(loss.Value, Math.Log(loss.Value), loss.Error, relative, loss.Steps, 0));
        return loss.Status;
    }

    /// <summary>ritz_evolutions.</summary>
    [StructLayout(LayoutKind.Sequential)]
    internal readonly struct Evolutions
    {
        public readonly int Count;
        private readonly Complex* initial, final;
        private readonly double* times;

        public Span<Complex> InitialStates(PauliSum h) => Arrays.Of(initial, Amplitudes(h));

        public Span<Complex> FinalStates(PauliSum h) => Arrays.Of(final, Amplitudes(h));

        public Span<double> Times() => Arrays.Of(times, Count);

        public EvolutionData Copy(PauliSum h) =>
            new(h.Sites, InitialStates(h).ToArray(), FinalStates(h).ToArray(), Times().ToArray());

        private int Amplitudes(PauliSum h) => Count > 0 && (long)Count * h.Size <= Array.MaxLength
            ? Count * h.Size
            : throw new ArgumentException("There must be at least one sample, and fewer than 2³¹ amplitudes in all.");
    }

    /// <summary>ritz_learning.</summary>
    [StructLayout(LayoutKind.Sequential)]
    internal readonly struct Learning : IProgress<LearnStep>
    {
        private readonly Optimizer optimizer;
        private readonly int iterations;
        private readonly double learningRate;
        private readonly delegate* unmanaged<void*, int, double, double*, int> onUpdate;
        private readonly void* context;

        public LearnOptions With(FormOptions solver)
        {
            var usual = new LearnOptions();
            return new()
            {
                Optimizer = Arrays.Defined(optimizer, nameof(optimizer)),
                Iterations = iterations == 0 ? usual.Iterations : iterations,
                LearningRate = learningRate == 0 ? usual.LearningRate : learningRate,
                Solver = solver,
                Progress = onUpdate is null ? null : this,
            };
        }

        public void Report(LearnStep value)
        {
            fixed (double* coefficients = value.Coefficients.Span)
            {
                if (onUpdate(context, value.Iteration, value.Loss.Value, coefficients) != 0)
                {
                    throw new OperationCanceledException("The on_update callback cancelled the call.");
                }
            }
        }
    }
}
