using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using Ritz.Cli;
using Ritz.Formats;
using Ritz.Models;

namespace Ritz.CApi;

/// <summary>The readers of matrices, graphs, Pauli terms and vectors.</summary>
internal static unsafe class FileExports
{
    /// <summary>ritz_text.</summary>
    internal enum TextKind
    {
        Notes,
        Ids,
        PauliTerms,
    }

    [UnmanagedCallersOnly(EntryPoint = "ritz_file_read")]
    public static Code Read(nint path, Reading* reading, nint* made) => Outcome.Guard(() => Handles.Create(made, () =>
    {
        Reading how = Reading.Read(reading);
        return InputFile.Read(PathOf(path), how.ToOptions(), file => Read(file, how.Graph != 0, how.General != 0));
    }));

    [UnmanagedCallersOnly(EntryPoint = "ritz_file_operator")]
    public static Code Operator(nint file, nint* made) =>
        Outcome.Guard(() => Handles.Create(made, () => Find(file).Operator));

    [UnmanagedCallersOnly(EntryPoint = "ritz_file_vector")]
    public static Code Vector(nint file, nint path, Reading* reading, Complex* vector, Scalar* scalar) =>
        Outcome.Guard(() =>
        {
            Contents matrix = Find(file);
            Span<Complex> entries = Arrays.Of(vector, matrix.Ids.Count);
            var read = VectorFile.Read(PathOf(path), Reading.Read(reading).ToOptions(), matrix.Ids);
            Arrays.One(scalar) = read.Values.IsComplex ? Scalar.Complex : Scalar.Real;
            read.Values.ToComplex().CopyTo(entries);
            matrix.Notes.AddRange(read.Notes);
        });

    [UnmanagedCallersOnly(EntryPoint = "ritz_file_text")]
    public static Code Text(nint file, TextKind kind, byte* text, nuint* length) => Outcome.Guard(() =>
    {
        Contents read = Find(file);
        IEnumerable<string> strings = (Arrays.Defined(kind, nameof(kind)), read.Operator as PauliSum) switch
        {
            (TextKind.Notes, _) => read.Notes,
            (TextKind.Ids, null) => read.Ids,
            (TextKind.PauliTerms, { } sum) => sum.Terms.Select(
                term => string.Create(CultureInfo.InvariantCulture, $"{term.Coefficient} {term.Operators}")),
            _ => [],
        };
        byte[] bytes = Encoding.UTF8.GetBytes(string.Concat(strings.Select(line => line + '\0')));
        if (text is not null)
        {
            bytes.CopyTo(new Span<byte>(text, (int)Math.Min(Arrays.One(length), int.MaxValue)));
        }

        Arrays.One(length) = (nuint)bytes.Length;
    });

    [UnmanagedCallersOnly(EntryPoint = "ritz_file_free")]
    public static void Free(nint file) => Outcome.Guard(() => Handles.Free<Contents>(file));

    private static Contents Find(nint file) => Handles.Get<Contents>(file, nameof(file));

    private static string PathOf(nint path) =>
        Marshal.PtrToStringUTF8(path) ?? throw new ArgumentException("path is NULL.");

    private static Contents Read(InputFile file, bool asGraph, bool general)
    {
        if (general)
        {
            var directed = GeneralMatrixFile.Read(file, asGraph);
            return new(directed.Matrix, directed.Ids, file.Notes);
        }

        if (!asGraph && Readers.FormatOf(file) == FileFormat.Pauli)
        {
            PauliSum sum = PauliInput.Read(file);
            return new(sum, new(sum.Size), file.Notes);
        }

        var read = MatrixFile.Read(file, asGraph);
        if (read.HadDirection && !file.Options.Symmetrize)
        {
            file.Note($"The edges have a direction, which was dropped. The option general keeps it.");
        }

        return new(read.Matrix, read.Ids, file.Notes);
    }

    private sealed record Contents(object Operator, RowIds Ids, List<string> Notes);
}
