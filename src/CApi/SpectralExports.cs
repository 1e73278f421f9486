using System.Runtime.InteropServices;

namespace Ritz.CApi;

/// <summary>The methods of <see cref="Spectral"/>. Each checks its outputs before it starts on the work.</summary>
internal static unsafe class SpectralExports
{
    private static readonly nint InstructionSetName = Marshal.StringToCoTaskMemUTF8(Machine.InstructionSet);

    [UnmanagedCallersOnly(EntryPoint = "ritz_instruction_set")]
    public static nint InstructionSet() => InstructionSetName;

    [UnmanagedCallersOnly(EntryPoint = "ritz_form")]
    public static Code Form(
        nint a, nint f, Scalar scalar, double* u, double* v, Options* options, Result* result, nint* sensitivity) =>
        Outcome.Guard(() =>
        {
            bool gradient = sensitivity is not null;
            if (gradient)
            {
                *sensitivity = 0;
            }

            var report = new Report(result, options);
            (int size, Function function, FormOptions settings) =
                (Handles.Size(a), Handles.Function(f), Options.ForForm(options));
            InputVector left = Arrays.Input(scalar, u, size);
            InputVector right = v is null ? left : Arrays.Input(scalar, v, size);
            FormResult form = (Handles.General(a), gradient, v is null) switch
            {
                ({ } general, false, _) => Spectral.Form(general, function, left, right, settings),
                ({ } general, true, _) => Spectral.FormWithGradient(general, function, left, right, settings),
                (_, false, true) => Spectral.Form(Handles.Operator(a), function, left, settings),
                (_, false, false) => Spectral.Form(Handles.Operator(a), function, left, right, settings),
                (_, true, true) => Spectral.FormWithGradient(Handles.Operator(a), function, left, settings),
                (_, true, false) => Spectral.FormWithGradient(Handles.Operator(a), function, left, right, settings),
            };
            if (gradient)
            {
                *sensitivity = Handles.Add(new KeptForm(form, size));
            }

            return report.Write(form, gradient);
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_apply")]
    public static Code Apply(
        nint a, nint f, Scalar scalar, double* v, double* destination, Options* options, Result* result) =>
        Outcome.Guard(() =>
        {
            var report = new Report(result, options);
            InputVector input = Arrays.Input(scalar, v, Handles.Size(a));
            OutputVector output = Arrays.Output(scalar, destination, Handles.Size(a));
            (Function function, FormOptions settings) = (Handles.Function(f), Options.ForForm(options));
            return report.Write(Handles.General(a) is { } general
                ? Spectral.Apply(general, function, input, output, settings)
                : Spectral.Apply(Handles.Operator(a), function, input, output, settings));
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_apply_block")]
    public static Code ApplyToBlock(
        nint a, nint f, Scalar scalar, int columns, double* v, double* destination, Options* options, Result* result) =>
        Outcome.Guard(() =>
        {
            var report = new Report(result, options);
            int length = FactorExports.Length(columns, Handles.Size(a));
            InputVector input = Arrays.Input(scalar, v, length);
            OutputVector output = Arrays.Output(scalar, destination, length);
            (Function function, FormOptions settings) = (Handles.Function(f), Options.ForForm(options));
            return report.Write(ApplyResult.Combine(Handles.General(a) is { } general
                ? Spectral.ApplyToBlock(general, function, input, output, settings)
                : Spectral.ApplyToBlock(Handles.Operator(a), function, input, output, settings)));
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_trace")]
    public static Code Trace(nint a, nint f, Options* options, Result* result, double* gradient, double* errors) =>
        Outcome.Guard(() => Estimate(a, options, result, gradient, errors, settings => gradient is null
            ? Spectral.Trace(Handles.Operator(a), Handles.Function(f), settings)
            : Spectral.TraceWithGradient(Handles.Operator(a), Handles.Function(f), settings)));

    [UnmanagedCallersOnly(EntryPoint = "ritz_logdet")]
    public static Code LogDet(nint a, Options* options, Result* result, double* gradient, double* errors) =>
        Outcome.Guard(() => Estimate(a, options, result, gradient, errors, settings => Handles.General(a) switch
        {
            { } general when gradient is null => Spectral.LogAbsDet(general, settings, GeneralDirections(options)),
            { } general => Spectral.LogAbsDetWithGradient(general, settings, GeneralDirections(options)),
            _ when gradient is null => Spectral.LogDet(Handles.Operator(a), settings),
            _ => Spectral.LogDetWithGradient(Handles.Operator(a), settings),
        }));

    [UnmanagedCallersOnly(EntryPoint = "ritz_diagonal")]
    public static Code Diagonal(nint a, nint f, Options* options, Result* result, double* values, double* errors) =>
        Outcome.Guard(() => Diagonal(options, result, values, errors, settings =>
            Spectral.Diagonal(Handles.Operator(a), Handles.Function(f), settings)));

    public static Status Diagonal(
        Options* options, Result* result, double* values, double* errors, Func<TraceOptions, DiagonalResult> run)
    {
        var report = new Report(result, options);
        ArgumentNullException.ThrowIfNull(values);
        DiagonalResult diagonal = run(Options.ForTrace(options));
        Arrays.Write(values, diagonal.Values, diagonal.ImaginaryValues);
        Arrays.Write(errors, diagonal.Errors);
        return report.Write(diagonal);
    }

    private static GeneralOperator[] GeneralDirections(Options* options) => Directions.Read(
        Options.Read(options).Directions, direction => Handles.Get<GeneralOperator>(direction, "general direction"));

    public static Status Estimate(
        nint a, Options* options, Result* result, double* gradient, double* errors, Func<TraceOptions, TraceResult> run)
    {
        var report = new Report(result, options);
        if (gradient is null && errors is not null)
        {
            throw new ArgumentException("gradient_errors is given without gradient.");
        }

        Directions* along = Options.Read(options).Directions;
        TraceResult trace = run(Options.ForTrace(options) with
        {
            Directions = Handles.General(a) is null ? Directions.Read(along, Handles.Operator) : [],
        });
        Directions.Write(along, trace);
        Arrays.Write(gradient, trace.Gradient, trace.ImaginaryGradient);
        Arrays.Write(errors, trace.GradientErrors);
        return report.Write(trace, gradient is not null || along is not null);
    }
}
