// The largest eigenvalue of a matrix in your own CSR arrays, with no copy and no allocation.
using Ritz.Kernels;

// A ring of nodes, with one of them weighted. The eigenvalue is √(2² + 1.5²) = 2.5.
const int Size = 100_000, Steps = 40;
int[] rowStarts = [.. Enumerable.Range(0, Size + 1).Select(i => 3 * i)];
int[] columns = [.. Enumerable.Range(0, Size).SelectMany(i => new[] { (i + Size - 1) % Size, i, (i + 1) % Size })];
double[] values = [.. Enumerable.Range(0, Size).SelectMany(i => new[] { 1, i == 0 ? 1.5 : 0, 1 })];

var a = new CsrView<double>(rowStarts, columns, values);
double[] current = new double[Size], previous = new double[Size];
double[] alpha = new double[Steps], beta = new double[Steps], ritzValues = new double[Steps];

// The first call starts the worker threads.
LargestEigenvalue();
long before = GC.GetAllocatedBytesForCurrentThread();
double largest = LargestEigenvalue();
long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
Console.WriteLine($"largest eigenvalue {largest:F10}, {allocated} bytes allocated");

double LargestEigenvalue()
{
    Array.Clear(current);
    Array.Clear(previous);
    current[0] = 1;
    for (int k = 0; k < Steps; k++)
    {
        (alpha[k], beta[k]) = a.LanczosStep(current, previous, k > 0 ? beta[k - 1] : 0);
        (current, previous) = (previous, current);
    }

    Tridiagonal.Solve(alpha, beta.AsSpan(0, Steps - 1), ritzValues);
    return ritzValues[^1];
}
