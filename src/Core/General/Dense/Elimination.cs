using System.Numerics;
using System.Runtime.CompilerServices;
using Ritz.Kernels;

namespace Ritz.General;

/// <summary>
/// Gaussian elimination. It skips zeros, so a Hessenberg or a triangular matrix costs O(m²) a column.
/// </summary>
internal static class Elimination
{
    /// <summary>Returns a⁻¹·b, which holds infinities or NaNs if a is singular.</summary>
    [MethodImpl(Jit.Loop)]
    public static Matrix Solve(Matrix a, Matrix b)
    {
        int size = a.Rows;
        Matrix system = new Matrix(size, size + b.Columns, a.IsComplex || b.IsComplex).Put(0, 0, a).Put(0, size, b);
        for (int k = 0; k < size; k++)
        {
            Swap(system, k, Pivot(system, k));
            for (int row = k + 1; row < size; row++)
            {
                if (system[row, k] != 0)
                {
                    system.AddRow(-system[row, k] / system[k, k], k, row, k + 1);
                }
            }
        }

        for (int k = size - 1; k >= 0; k--)
        {
            Substitute(system, k);
            Complex reciprocal = 1 / system[k, k];
            for (int column = size; column < system.Columns; column++)
            {
                system[k, column] *= reciprocal;
            }
        }

        return system.Block(0, size, size, b.Columns);
    }

    /// <summary>Takes the later unknowns out of a row. A single column is too short for row operations.</summary>
    [MethodImpl(Jit.Loop)]
    private static void Substitute(Matrix system, int k)
    {
        int size = system.Rows;
        for (int later = k + 1; later < size; later++)
        {
            if (system.Columns == size + 1)
            {
                system[k, size] -= system[k, later] * system[later, size];
            }
            else
            {
                system.AddRow(-system[k, later], later, k, size);
            }
        }
    }

    [MethodImpl(Jit.Loop)]
    private static int Pivot(Matrix system, int k)
    {
        (int best, double largest) = (k, 0);
        for (int row = k; row < system.Rows; row++)
        {
            double size = Math.Abs(system[row, k].Real) + Math.Abs(system[row, k].Imaginary);
            (best, largest) = size > largest ? (row, size) : (best, largest);
        }

        return best;
    }

    [MethodImpl(Jit.Loop)]
    private static void Swap(Matrix system, int k, int other)
    {
        for (int column = k; column < system.Columns && other != k; column++)
        {
            (system[k, column], system[other, column]) = (system[other, column], system[k, column]);
        }
    }
}
