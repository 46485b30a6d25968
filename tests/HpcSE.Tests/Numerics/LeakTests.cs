using System.Runtime.InteropServices;
using HpcSE.Numerics;
using static HpcSE.Tests.Numerics.Matrices;

namespace HpcSE.Tests.Numerics;

/// <summary>Watches the C heap of the whole process, and so runs alone.</summary>
[CollectionDefinition(nameof(LeakTests), DisableParallelization = true)]
[Collection(nameof(LeakTests))]
public sealed unsafe class LeakTests
{
    // Halfway between nothing and the smallest chunk of the heap.
    private const double Noise = 16;

    private readonly SparseMatrix _a = Sparse(Tall(new Random(1), 12, 6, 3));

    [Theory]
    [InlineData(Backend.Native)]
    [InlineData(Backend.Managed)]
    [InlineData(Backend.SuiteSparse)]
    public void Ten_thousand_Cholesky_factorizations_leak_nothing(Backend backend)
    {
        Require(backend);
        var gram = new GramProduct(_a.View);
        Assert.InRange(BytesLostPerCycle(() =>
        {
            using Cholesky cholesky = Cholesky.Analyze(gram.Lower, backend);
            cholesky.Factor(new double[gram.Lower.Values.Length]);
            cholesky.Factor(gram.Lower.Values);
            cholesky.Solve(new double[6]);
            cholesky.Invert(new double[36]);
            cholesky.GetFactor(new int[6]);
            return cholesky;
        }), double.MinValue, Noise);
    }

    [Fact]
    public void Ten_thousand_SPQR_factorizations_leak_nothing()
    {
        Require(Backend.SuiteSparse);
        Assert.InRange(BytesLostPerCycle(() =>
        {
            using Qr qr = Qr.Analyze(_a.View, keepQ: true, Backend.SuiteSparse);
            qr.Factor(new double[_a.Values.Length]);
            qr.Factor(_a.Values, new double[12], new double[6]);
            return qr;
        }), double.MinValue, Noise);
    }

    [Fact]
    public void The_watch_sees_a_leak_of_one_byte() =>
        Assert.InRange(BytesLostPerCycle(() => (nint)NativeMemory.Alloc(1)), Noise, double.MaxValue);

    /// <summary>
    /// The median of ten rounds of a thousand, after as many to warm up: the runtime's compiler uses the same heap.
    /// </summary>
    internal static double BytesLostPerCycle(Func<object> cycle)
    {
        Optional.Require(
            NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "mallinfo2", out nint export), "the GNU C library");
        var heap = (delegate* unmanaged<HeapInfo>)export;

        double[] lost = new double[10];
        for (int round = -lost.Length; round < lost.Length; round++)
        {
            // Kept while it is measured, so that no finalizer makes up for what Dispose forgot.
            var kept = new object[1000];
            long before = heap().InUse;
            for (int k = 0; k < kept.Length; k++)
                kept[k] = cycle();
            if (round >= 0)
                lost[round] = (double)(heap().InUse - before) / kept.Length;

            // The runtime's list of finalizable objects is on that heap too, and would grow with every round.
            Array.Clear(kept);
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }
        return lost.Order().ElementAt(lost.Length / 2);
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct HeapInfo
    {
        private fixed long _fields[10];

        // hblkhd and uordblks: the mapped chunks and the others.
        public long InUse => _fields[4] + _fields[7];
    }
}
