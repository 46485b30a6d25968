using System.Runtime.CompilerServices;

namespace HpcSE.Numerics;

/// <summary>
/// An array that starts on a cache line and never moves, so that kernels can keep its address. The collector frees
/// it: whoever works through <see cref="Pointer"/> must keep its owner alive.
/// </summary>
internal readonly unsafe struct PinnedArray<T> where T : unmanaged
{
    private const int CacheLine = 64;

    private readonly long[] _storage;

    public PinnedArray(int length, bool zeroed = true)
    {
        int longs = checked((int)(((long)length * sizeof(T) + CacheLine) / sizeof(long)) + 1);
        _storage = zeroed ? GC.AllocateArray<long>(longs, pinned: true) : GC.AllocateUninitializedArray<long>(longs, pinned: true);
        Pointer = (T*)(((nint)Unsafe.AsPointer(ref _storage[0]) + CacheLine - 1) & -CacheLine);
        Length = length;
    }

    public PinnedArray(ReadOnlySpan<T> items) : this(items.Length, zeroed: false) => items.CopyTo(Span);

    public T* Pointer { get; }

    public int Length { get; }

    public Span<T> Span => new(Pointer, Length);

    public ref T this[int index] => ref Span[index];
}
