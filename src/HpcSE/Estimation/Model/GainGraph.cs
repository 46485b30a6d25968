using System.Runtime.CompilerServices;
using HpcSE.Numerics;

namespace HpcSE;

/// <summary>
/// Which buses the gain matrix couples: the two of a measured branch, and all those around a measured injection. Open
/// branches count, so that closing one needs no new order.
/// </summary>
internal static class GainGraph
{
    /// <param name="plan">The meters.</param>
    /// <param name="leaves">
    /// The buses with one neighbour. All that is coupled to such a bus is in one row, and so a clique.
    /// </param>
    public static SparsePattern Of(Scan plan, out List<int> leaves)
    {
        int n = plan.Network.Buses.Length;
        int[] buses = plan.Network.EndBuses;
        bool[] injected = new bool[n], metered = new bool[buses.Length / 2];
        foreach (ref readonly Meter meter in plan.Meters.AsSpan())
        {
            if (meter.End >= 0)
                metered[meter.Branch] = true;
            else if (!meter.IsOfVoltage)
                injected[meter.Bus] = true;
        }

        var endsAt = SparsePattern.GroupBy(buses, n);
        int[] farBuses = Array.ConvertAll(endsAt.Indices, end => buses[end ^ 1]), starts = new int[n + 1], seenBy = new int[n];
        var adjacent = new SparsePattern(n, endsAt.Starts, farBuses);
        long bound = 1 + buses.Length;
        for (int i = 0; i < n; i++)
            bound += injected[i] ? (long)adjacent[i].Length * adjacent[i].Length : 0;
        int[] neighbours = GC.AllocateUninitializedArray<int>(checked((int)bound));
        Array.Fill(seenBy, -1);

        int count = 0;
        leaves = new(n / 2);
        for (int i = 0; i < n; i++)
        {
            seenBy[i] = i;
            foreach (int end in endsAt[i])
            {
                int j = buses[end ^ 1];
                if (injected[i] || injected[j] || metered[end / 2])
                    count = Join(i, [j], seenBy, neighbours, count);
                if (injected[j])
                    count = Join(i, adjacent[j], seenBy, neighbours, count);
            }
            starts[i + 1] = count;
            if (adjacent[i] is [int only, .. var rest] && !rest.ContainsAnyExcept(only))
                leaves.Add(i);
        }
        return new(n, starts, neighbours);
    }

    // Whether a bus is new is a coin toss to the processor, so each is written and only the count depends on it.
    [MethodImpl(Block.Inline)]
    private static int Join(int bus, ReadOnlySpan<int> others, int[] seenBy, int[] neighbours, int count)
    {
        foreach (int other in others)
        {
            neighbours[count] = other;
            count += seenBy[other] != bus ? 1 : 0;
            seenBy[other] = bus;
        }
        return count;
    }
}
