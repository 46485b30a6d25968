using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static HpcSE.Numerics.Block;

namespace HpcSE;

/// <summary>A site's two quantities, or a complex number, in four scans at once.</summary>
internal struct LanePair(Vector256<double> a, Vector256<double> b)
{
    public Vector256<double> A = a, B = b;

    [MethodImpl(Inline)]
    public static LanePair operator +(LanePair x, LanePair y) => new(x.A + y.A, x.B + y.B);

    [MethodImpl(Inline)]
    public static LanePair operator -(LanePair x, LanePair y) => new(x.A - y.A, x.B - y.B);

    /// <summary>The same pair of numbers in every lane.</summary>
    [MethodImpl(Inline)]
    public static unsafe LanePair Of(double* pair) => new(Vector256.Create(pair[0]), Vector256.Create(pair[1]));

    /// <summary>The complex product.</summary>
    [MethodImpl(Inline)]
    public readonly LanePair Times(LanePair y) => new(Fma(A, y.A, -(B * y.B)), Fma(A, y.B, B * y.A));

    [MethodImpl(Inline)]
    public readonly LanePair TimesConjugate(LanePair y) => new(Fma(A, y.A, B * y.B), Fma(B, y.A, -(A * y.B)));

    /// <summary>Part by part.</summary>
    [MethodImpl(Inline)]
    public readonly LanePair Weighted(LanePair y) => new(A * y.A, B * y.B);

    [MethodImpl(Inline)]
    public readonly LanePair Scaled(Vector256<double> factor) => new(A * factor, B * factor);

    [MethodImpl(Inline)]
    public readonly Vector256<double> Dot(LanePair y) => Fma(A, y.A, B * y.B);
}
