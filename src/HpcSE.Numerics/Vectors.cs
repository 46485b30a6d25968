using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace HpcSE.Numerics;

/// <summary>Operations on whole vectors.</summary>
internal static class Vectors
{
    [MethodImpl(Block.Hot)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        Vector256<double> even = default, odd = default;
        for (; x.Length >= 8; x = x[8..], y = y[8..])
        {
            even = Block.Fma(Vector256.Create(x), Vector256.Create(y), even);
            odd = Block.Fma(Vector256.Create(x[4..]), Vector256.Create(y[4..]), odd);
        }
        double sum = Vector256.Sum(even + odd);
        for (int k = 0; k < x.Length; k++)
            sum += x[k] * y[k];
        return sum;
    }

    [MethodImpl(Block.Hot)]
    public static bool AllFinite(ReadOnlySpan<double> values)
    {
        // x − x is zero for a finite x, and NaN for any other.
        var any = Vector256<double>.Zero;
        for (; values.Length >= 4; values = values[4..])
            any |= Vector256.Create(values) - Vector256.Create(values);
        foreach (double value in values)
            any |= Vector256.Create(value - value);
        return any == Vector256<double>.Zero;
    }
}
