using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace HpcSE.Numerics;

/// <summary>Moves a vector's lanes to and from four addresses. The processor's own gather is slower on most machines.</summary>
internal static unsafe class Scatter
{
    [MethodImpl(Block.Inline)]
    public static Vector256<double> Gather(double* a, double* b, double* c, double* d) => Vector256.Create(*a, *b, *c, *d);

    /// <summary>The pair at each of two addresses.</summary>
    [MethodImpl(Block.Inline)]
    public static Vector256<double> Pairs(double* low, double* high) =>
        Vector256.Create(Vector128.Load(low), Vector128.Load(high));

    /// <summary>The addresses may repeat.</summary>
    [MethodImpl(Block.Inline)]
    public static void Add(Vector256<double> lanes, double* a, double* b, double* c, double* d)
    {
        Vector128<double> high = lanes.GetUpper();
        *a += lanes.ToScalar();
        *b += lanes.GetLower()[1];
        *c += high.ToScalar();
        *d += high[1];
    }
}
