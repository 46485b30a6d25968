using System.Runtime.CompilerServices;

namespace HpcSE.Numerics;

/// <summary>Solves in place with a lower triangle whose columns are each led by the diagonal.</summary>
internal static class Triangular
{
    [MethodImpl(Block.Hot)]
    public static void SolveLower(CscMatrix l, Span<double> x)
    {
        for (int j = 0; j < x.Length; j++)
        {
            double known = x[j] /= l.Values[l.Starts[j]];
            for (int p = l.Starts[j] + 1, end = l.Starts[j + 1]; p < end; p++)
                x[l.Indices[p]] -= l.Values[p] * known;
        }
    }

    [MethodImpl(Block.Hot)]
    public static void SolveLowerTransposed(CscMatrix l, Span<double> x)
    {
        for (int j = x.Length - 1; j >= 0; j--)
        {
            double sum = x[j];
            for (int p = l.Starts[j] + 1, end = l.Starts[j + 1]; p < end; p++)
                sum -= l.Values[p] * x[l.Indices[p]];
            x[j] = sum / l.Values[l.Starts[j]];
        }
    }
}
