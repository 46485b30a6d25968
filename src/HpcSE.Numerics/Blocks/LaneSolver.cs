using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static HpcSE.Numerics.Block;

namespace HpcSE.Numerics;

/// <summary>Solves with one block factor for four right-hand sides, one in each lane. That takes no shuffles at all.</summary>
internal static unsafe class LaneSolver
{
    /// <summary>Overwrites the right-hand sides b, a vector for each unknown, with the solutions x. Returns bᵀ·x.</summary>
    [MethodImpl(Hot)]
    public static Vector256<double> Solve(BlockCholesky factor, Vector256<double>* x)
    {
        PanelView panels = factor.Schedule.View;
        int* starts = panels.Starts, rows = panels.Rows;
        double* blocks = (double*)factor.Blocks.Pointer;
        Vector256<double> product = default;
        for (nint j = 0, size = panels.Size; j < size; j++)
        {
            Vector256<double> first = x[2 * j], second = x[2 * j + 1];
            double* l = blocks + 4 * (nint)starts[j];
            (x[2 * j], x[2 * j + 1]) = (Fma(first, At(l), second * At(l + 2)), Fma(first, At(l + 1), second * At(l + 3)));
            product += Fma(first, x[2 * j], second * x[2 * j + 1]);
            (first, second) = (-first, -second);
            for (int* row = rows + starts[j] + 1, end = rows + starts[j + 1]; row < end; row++)
            {
                Vector256<double>* target = x + 2 * (nint)(*row);
                l += 4;
                target[0] = Fma(first, At(l), Fma(second, At(l + 2), target[0]));
                target[1] = Fma(first, At(l + 1), Fma(second, At(l + 3), target[1]));
            }
        }
        for (nint j = panels.Size - 1; j >= 0; j--)
        {
            Vector256<double> s00 = default, s10 = default, s01 = default, s11 = default;
            double* l = blocks + 4 * (nint)starts[j + 1];
            for (int* row = rows + starts[j + 1] - 1, diagonal = rows + starts[j]; row > diagonal; row--)
            {
                Vector256<double>* known = x + 2 * (nint)(*row);
                l -= 4;
                (s00, s10) = (Fma(known[0], At(l), s00), Fma(known[1], At(l + 1), s10));
                (s01, s11) = (Fma(known[0], At(l + 2), s01), Fma(known[1], At(l + 3), s11));
            }
            x[2 * j] -= s00 + s10;
            x[2 * j + 1] -= s01 + s11;
        }
        GC.KeepAlive(factor);
        return product;
    }

    [MethodImpl(Inline)]
    private static Vector256<double> At(double* entry) => Vector256.Create(*entry);
}
