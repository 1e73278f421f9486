using Ritz;
using Ritz.Formats;

SparseMatrix a = MatrixMarket.Read(args[0]);

// The gradient has a number for each stored entry, and each has its own error bar.
TraceResult logDet = Spectral.LogDetWithGradient(a, new() { Tolerance = 1e-3 });
Console.WriteLine($"log det A = {logDet.Value:F3} ± {logDet.Error:G2}, {logDet.Status}");
Console.WriteLine($"d/dA[0,0] = {logDet.Gradient[0]:F4} ± {logDet.GradientErrors[0]:G2}");
