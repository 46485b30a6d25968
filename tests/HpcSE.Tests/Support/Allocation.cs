namespace HpcSE.Tests.Support;

internal static class Allocation
{
    /// <summary>
    /// The bytes that an action allocates every time it runs. A collection set off by a test on another thread can move this
    /// thread's counter, so a count above zero is taken again.
    /// </summary>
    public static long Of(Action action)
    {
        long least = long.MaxValue;
        for (int attempt = 0; attempt < 3 && least > 0; attempt++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            action();
            least = Math.Min(least, GC.GetAllocatedBytesForCurrentThread() - before);
        }
        return least;
    }
}
