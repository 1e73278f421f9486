using System.Numerics;
using System.Runtime.InteropServices;

namespace Ritz.CApi;

/// <summary>Families of functions, and their forms and vectors. A general operator runs once for each.</summary>
internal static unsafe class FamilyExports
{
    [UnmanagedCallersOnly(EntryPoint = "ritz_family_create")]
    public static Code Create(int count, nint* functions, nint* made) => Outcome.Guard(() => Handles.Create(made, () =>
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return Array.ConvertAll(Arrays.Of(functions, count).ToArray(), Handles.Function);
    }));

    [UnmanagedCallersOnly(EntryPoint = "ritz_family_parse")]
    public static Code Parse(nint text, nint* made) =>
        Outcome.Guard(() => Handles.Create(made, () => FunctionFamily.Parse(Marshal.PtrToStringUTF8(text)!).ToArray()));

    [UnmanagedCallersOnly(EntryPoint = "ritz_family_count")]
    public static Code Count(nint family, int* count) => Outcome.Guard(() => Arrays.One(count) = Get(family).Length);

    [UnmanagedCallersOnly(EntryPoint = "ritz_family_sum")]
    public static Code Sum(nint family, Scalar scalar, double* weights, int realPart, nint* made) =>
        Outcome.Guard(() => Handles.Create(
            made, () => Function.Sum(Get(family), Arrays.Input(scalar, weights, Get(family).Length), realPart != 0)));

    [UnmanagedCallersOnly(EntryPoint = "ritz_family_free")]
    public static void Free(nint family) => Outcome.Guard(() => Handles.Free<Function[]>(family));

    [UnmanagedCallersOnly(EntryPoint = "ritz_family_form")]
    public static Code Form(
        nint a, nint family, Scalar scalar, double* u, double* v, Options* options, Member* members,
        nint* sensitivities) => Outcome.Guard(() =>
        {
            Function[] functions = Get(family);
            bool gradient = sensitivities is not null;
            Arrays.Of(sensitivities, gradient ? functions.Length : 0).Clear();
            Span<Member> results = Arrays.Of(members, functions.Length);
            (int size, FormOptions settings) = (Handles.Size(a), Options.ForForm(options));
            InputVector left = Arrays.Input(scalar, u, size), right = v is null ? left : Arrays.Input(scalar, v, size);
            FormResult[] forms = Handles.General(a) is not null ? new FormResult[functions.Length]
                : v is null ? Spectral.Forms(Handles.Operator(a), functions, left, gradient, settings)
                : Spectral.Forms(Handles.Operator(a), functions, left, right, gradient, settings);
            for (int k = 0; k < forms.Length && Handles.General(a) is { } general; k++)
            {
                forms[k] = gradient
                    ? Spectral.FormWithGradient(general, functions[k], left, right, settings)
                    : Spectral.Form(general, functions[k], left, right, settings);
            }

            for (int k = 0; k < forms.Length && gradient; k++)
            {
                sensitivities[k] = Handles.Add(new KeptForm(forms[k], size));
            }

            return Member.Write(results, forms, (report, form) => report.Write(form, gradient));
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_family_apply")]
    public static Code Apply(
        nint a, nint family, Scalar scalar, double* v, double* destination, Options* options, Member* members) =>
        Outcome.Guard(() =>
        {
            (Function[] functions, int size) = (Get(family), Handles.Size(a));
            Span<Member> results = Arrays.Of(members, functions.Length);
            int parts = Arrays.IsComplex(scalar) ? 2 : 1;
            if ((long)size * parts * functions.Length > int.MaxValue)
            {
                throw new ArgumentException("The vectors hold more than 2³¹ numbers. Split the family.");
            }

            InputVector input = Arrays.Input(scalar, v, size);
            if (parts == 2 && RealParts(Arrays.Of((Complex*)v, size)) is double[] real)
            {
                input = real;
            }

            OutputVector all = Arrays.Output(scalar, destination, size * functions.Length);
            FormOptions settings = Options.ForForm(options);
            ApplyResult[] vectors = Handles.General(a) is null
                ? Spectral.ApplyEach(Handles.Operator(a), functions, input, all, settings)
                : new ApplyResult[functions.Length];

            // The first vector comes last, since it may be v.
            for (int k = vectors.Length - 1; k >= 0 && Handles.General(a) is { } general; k--)
            {
                OutputVector output = Arrays.Output(scalar, destination + (k * size * parts), size);
                vectors[k] = Spectral.Apply(general, functions[k], input, output, settings);
            }

            return Member.Write(results, vectors, (report, vector) => report.Write(vector));
        });

    public static Function[] Get(nint family) => Handles.Get<Function[]>(family, "family");

    /// <summary>Complex results need complex arrays. A vector that is real all the same takes half the work.</summary>
    private static double[]? RealParts(ReadOnlySpan<Complex> vector)
    {
        var real = new double[vector.Length];
        for (int i = 0; i < real.Length; i++)
        {
            if (vector[i].Imaginary != 0)
            {
                return null;
            }

            real[i] = vector[i].Real;
        }

        return real;
    }
}

/// <summary>ritz_member. Its layout is final.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct Member(
    Result Result, double GradientRelativeError, Status Status, int Bounded, Solver Solver, int Reserved)
{
    /// <summary>Describes each answer as a call for it alone would, and returns the worst status.</summary>
    public static unsafe Status Write<T>(Span<Member> members, IReadOnlyList<T> answers, Func<Report, T, Status> write)
    {
        Status worst = Status.Converged;
        for (int k = 0; k < members.Length; k++)
        {
            (Result result, Details details) = (default, new((nuint)sizeof(Details), 0, default, 0));
            Status status = write(new(&result, &details), answers[k]);
            members[k] = new(result, details.GradientRelativeError, status, details.Bounded, details.Solver, 0);
            worst = status > worst ? status : worst;
        }

        return worst;
    }
}
