using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Kernels;
using Ritz.Krylov;

namespace Ritz.Forms;

/// <summary>
/// Which start vectors a form needs. Either φ = Σ_t Weight(t)·q(column t) for the quadratic forms q of unit vectors, or
/// it is two-sided, with u in column 0 and v in column 1. All of it is in units of <see cref="Norm"/>.
/// </summary>
internal struct FormLayout
{
    /// <summary>Polarisation of complex data takes this many start vectors.</summary>
    public const int MaxWidth = 4;

    private const double SafeNorm = 1e100;

    private InlineArray4<double> startNorms;

    public FormLayout(
        HermitianOperator a, InputVector u, InputVector v, bool quadratic, bool gradient, FormOptions options)
    {
        IsQuadratic = quadratic;
        DataIsComplex = a.IsComplex || u.IsComplex || v.IsComplex;
        IsTwoSided = !quadratic
            && (options.Method == BilinearMethod.TwoSided || (options.Method == BilinearMethod.Auto && gradient));
        Width = quadratic ? 1 : IsTwoSided || !DataIsComplex ? 2 : 4;
    }

    public bool IsQuadratic { get; }

    public bool IsTwoSided { get; }

    public bool DataIsComplex { get; }

    public int Width { get; }

    public readonly bool IsPolarized => !IsQuadratic && !IsTwoSided;

    /// <summary>The number of gradients to add up.</summary>
    public readonly int Terms => IsTwoSided ? 1 : Width;

    /// <summary>‖u‖·‖v‖, or 1 when that is so extreme that it is kept in <see cref="LogNorm"/>.</summary>
    public readonly double Norm => IsModerate ? UNorm * VNorm : 1;

    public readonly double LogNorm => IsModerate ? 0 : Math.Log(UNorm) + Math.Log(VNorm);

    public readonly bool IsZero => UNorm == 0 || VNorm == 0;

    public double UNorm { get; private set; }

    public double VNorm { get; private set; }

    private readonly bool IsModerate => IsZero || UNorm * VNorm is > 1 / SafeNorm and < SafeNorm;

    /// <summary>1, −1, i and −i: polarised column t starts from u/‖u‖ + Phase(t)·v/‖v‖.</summary>
    public static Complex Phase(int term) =>
        term switch { 0 => 1, 1 => -1, 2 => Complex.ImaginaryOne, _ => -Complex.ImaginaryOne };

    public readonly Complex Weight(int term) =>
        IsPolarized ? Complex.Conjugate(Phase(term)) * (startNorms[term] * startNorms[term] / 4) : 1;

    /// <summary>The length that a column's start vector had.</summary>
    public readonly double StartNorm(int column) => startNorms[column];

    /// <summary>The column on the right of a term's gradient. The term's own is on the left.</summary>
    public readonly int RightOf(int term) => IsTwoSided ? 1 : term;

    public void Start(KrylovRun run, InputVector u, InputVector v)
    {
        if (!IsPolarized)
        {
            run.SetStart(0, u);
            if (IsTwoSided)
            {
                run.SetStart(1, v);
            }

            run.Start(recordOverlaps: IsTwoSided);
            (UNorm, VNorm) = (run[0].StartNorm, run[Width - 1].StartNorm);
        }
        else
        {
            Polarize(run, u, v);
        }

        for (int column = 0; column < Width; column++)
        {
            startNorms[column] = run[column].StartNorm;
        }

        if (!double.IsFinite(UNorm + VNorm))
        {
            throw new ArgumentException("The length of a vector does not fit a double.");
        }
    }

    /// <summary>Equal lengths keep the difference of the quadratic forms from cancelling more than it must.</summary>
    private void Polarize(KrylovRun run, InputVector u, InputVector v)
    {
        (UNorm, VNorm) = (Vectors.Norm(u.Numbers, run.Options.Threads), Vectors.Norm(v.Numbers, run.Options.Threads));
        using Temporary start = new(run.Size * run.Parts);
        for (int term = 0; term < Width; term++)
        {
            Mix(u, v, Phase(term), start.Span);
            run.SetStart(term, new(start.Span, run.IsComplex));
        }

        run.Start();
    }

    [MethodImpl(Jit.Loop)]
    private readonly void Mix(InputVector u, InputVector v, Complex phase, Span<double> start)
    {
        int parts = DataIsComplex ? 2 : 1;
        for (int i = 0; i < start.Length / parts; i++)
        {
            Complex entry = (UNorm > 0 ? u[i] / UNorm : 0) + (VNorm > 0 ? phase * (v[i] / VNorm) : 0);
            start[(i * parts) + parts - 1] = entry.Imaginary;
            start[i * parts] = entry.Real;
        }
    }
}
