using System.Runtime.InteropServices;
using System.Text;

namespace Ritz.CApi;

/// <summary>ritz_explanation. Its layout is final.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct Forecast
{
    public const int TextBytes = 1024;

    public Solver Solver;
    public int IsFinal;
    public double LanczosSeconds, DirectSeconds, DirectBytes;
    public fixed byte Text[TextBytes];
}

/// <summary>The planner's predictions.</summary>
internal static unsafe class ExplainExports
{
    [UnmanagedCallersOnly(EntryPoint = "ritz_explain")]
    public static Code Explain(nint a, Question question, nint f, int gradient, Options* options, Forecast* result) =>
        Outcome.Guard(() =>
        {
            Arrays.One(result) = default;
            LanczosOptions settings = Arrays.Defined(question, nameof(question)) is Question.Form or Question.Apply
                ? Options.ForForm(options)
                : Options.ForTrace(options) with
                {
                    Directions = Directions.Read(Options.Read(options).Directions, Handles.Operator),
                };
            Function? function = question == Question.LogDet ? null : Handles.Function(f);
            Explanation found = Spectral.Explain(Handles.Operator(a), question, function, gradient != 0, settings);
            MethodPrediction? direct = found.Methods.ElementAtOrDefault(1);
            result->Solver = found.Choice == found.Methods[0].Method ? Solver.Lanczos : Solver.Direct;
            (result->IsFinal, result->LanczosSeconds) = (found.IsFinal ? 1 : 0, found.Methods[0].Seconds);
            (result->DirectSeconds, result->DirectBytes) = (direct?.Seconds ?? double.NaN, direct?.Bytes ?? double.NaN);
            Encoding.UTF8.GetBytes(found.ToString(), new Span<byte>(result->Text, Forecast.TextBytes - 1));
        });
}
