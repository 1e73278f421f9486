using System.ComponentModel;
using System.Diagnostics;
using Ritz.Tests;

namespace Ritz.Formats.Tests;

public class SciPyExchangeTests
{
    private static readonly string[] VectorFormats = [".npy", ".mtx", ".csv", ".txt"];

    [Fact]
    public void SciPyGetsBackWhatItWrote()
    {
        string[] candidates = ["python3", "/usr/bin/python3"];
        string? python = candidates.FirstOrDefault(candidate => Run(candidate, "-c", "import scipy").Succeeded);
        Assert.SkipWhen(python is null, "Needs python3 with SciPy.");
        using var scratch = new Scratch();
        Directory.CreateDirectory(scratch["in"]);
        Directory.CreateDirectory(scratch["out"]);
        Exchange("write");
        NumPy.WriteArchive(scratch["out/arrays.npz"], NumPy.ReadArchive(scratch["in/arrays.npz"]));
        foreach (string path in Directory.GetFiles(scratch["in"], "matrix-*"))
        {
            MatrixMarket.Write(Answer(path, ".mtx"), MatrixFile.Read(path).Matrix);
        }

        foreach (string path in Directory.GetFiles(scratch["in"], "vector-*"))
        {
            Array.ForEach(VectorFormats, format => WriteVector(Answer(path, format), VectorFile.Read(path).Values));
        }

        Exchange("check");

        string Answer(string path, string format) => scratch["out/" + Path.GetFileNameWithoutExtension(path) + format];

        void Exchange(string step)
        {
            var (succeeded, errors) = Run(python!, Path.Combine(SharedData.Repository, "tests/Formats/interop/exchange.py"), step, scratch.Folder);
            Assert.True(succeeded, errors);
        }
    }

    private static void WriteVector(string path, NumberArray vector)
    {
        if (vector.IsComplex)
        {
            VectorFile.Write(path, vector.ToComplex());
        }
        else
        {
            VectorFile.Write(path, vector.ToReal());
        }
    }

    private static (bool Succeeded, string Errors) Run(string program, params string[] arguments)
    {
        try
        {
            using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true })!;
            string errors = process.StandardError.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode == 0, errors);
        }
        catch (Win32Exception missing)
        {
            return (false, missing.Message);
        }
    }
}
