using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Text;
using HpcSE.Formats;

namespace HpcSE.CApi;

/// <summary>What stands between C and the library: handles for objects, and statuses and messages for exceptions.</summary>
internal static unsafe class Boundary
{
    private const int Ok = 0, WrongCall = 1, Unreadable = 2, OutOfMemory = 3, Fault = 4;

    // Handles are never used again, so a freed one can be told from a live one.
    private static readonly ConcurrentDictionary<long, object> Objects = new();
    private static long _lastHandle;

    [ThreadStatic]
    private static byte[]? _message;

    public static byte* Message =>
        (byte*)Unsafe.AsPointer(ref _message is null ? ref Unsafe.AsRef(in "\0"u8[0]) : ref _message[0]);

    public static long Register(object item)
    {
        long handle = Interlocked.Increment(ref _lastHandle);
        Objects[handle] = item;
        return handle;
    }

    public static T Resolve<T>(long handle) where T : class =>
        Objects.TryGetValue(handle, out object? item) && item is T wanted ? wanted : throw NoSuchHandle();

    public static void Release(long handle) =>
        ((Objects.TryRemove(handle, out object? item) ? item : throw NoSuchHandle()) as IDisposable)?.Dispose();

    public static T* Required<T>(T* pointer, [CallerArgumentExpression(nameof(pointer))] string name = "") where T : unmanaged =>
        pointer != null ? pointer : throw new ArgumentException($"{name} must not be NULL.");

    public static int Succeed(string message = "") => Report(Ok, message);

    public static int Fail(Exception error) => Report(error switch
    {
        InputException => Unreadable,
        ArgumentException or InvalidOperationException or OverflowException => WrongCall,
        OutOfMemoryException => OutOfMemory,
        _ => Fault,
    }, error.Message);

    private static ArgumentException NoSuchHandle() => new("The handle is not valid, was freed, or is of another kind.");

    private static int Report(int status, string message)
    {
        _message = null;
        if (message.Length > 0)
            Encoding.UTF8.GetBytes(message, _message = GC.AllocateArray<byte>(Encoding.UTF8.GetByteCount(message) + 1,
                pinned: true));
        return status;
    }
}
