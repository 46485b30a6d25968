using System.Runtime.InteropServices;

namespace HpcSE.Numerics;

/// <summary>
/// The pattern of a scalar factor, cut into dense 4×4 tiles. A group is four columns that follow one another in postorder,
/// and so share most of their rows. Its first tile holds its own rows, and the others the rest, any four at a time.
/// </summary>
internal sealed class TileSchedule
{
    public TileSchedule(SymbolicFactor symbolic, Arena arena)
    {
        (Symbolic, Arena) = (symbolic, arena);
        SparsePattern columns = symbolic.Columns;
        int n = symbolic.Size, groups = (n + 3) / 4;
        int[] parents = new int[n], counts = new int[n];
        for (int j = 0; j < n; j++)
            (parents[j], counts[j]) = (columns[j] is [_, int parent, ..] ? parent : -1, columns[j].Length);
        int[] postorder = [.. EliminationTree.Postorder(parents, counts), .. Enumerable.Range(n, 4 * groups - n)];
        int[] position = Permutation.Invert(postorder), seenBy = new int[n];
        Array.Fill(seenBy, -1);

        int[] starts = new int[groups + 1], tiles = new int[groups], levels = new int[groups], windows = new int[groups];
        var rows = new List<int>(columns.EntryCount);
        for (int g = 0; g < groups; g++)
        {
            ReadOnlySpan<int> own = postorder.AsSpan(4 * g, 4);
            rows.AddRange(own);
            foreach (int j in own)
            {
                foreach (int i in j < n ? columns[j] : [])
                {
                    if (position[i] / 4 == g || seenBy[i] == g)
                        continue;
                    seenBy[i] = g;
                    rows.Add(i);
                    levels[position[i] / 4] = Math.Max(levels[position[i] / 4], levels[g] + 1);
                }
            }

            // Spare rows repeat the group's own, with zeros.
            rows.AddRange(own[..(-rows.Count & 3)]);
            starts[g + 1] = rows.Count;
            (tiles[g], windows[g]) = ((starts[g + 1] - starts[g]) / 4, g / SymbolicFactor.Window);
        }

        // Level by level and shape by shape, for the same reasons as the supernodes.
        int[] order = Permutation.Resort(Permutation.Resort(Permutation.Sorting(tiles), levels), windows);
        Starts = arena.Zeroed<int>(groups + 1);
        Rows = arena.Uninitialized<int>(rows.Count);
        for (int k = 0; k < groups; k++)
        {
            CollectionsMarshal.AsSpan(rows)[starts[order[k]]..starts[order[k] + 1]].CopyTo(Rows.Span[Starts[k]..]);
            Starts[k + 1] = Starts[k] + 4 * tiles[order[k]];
        }
    }

    public SymbolicFactor Symbolic { get; }

    public Arena Arena { get; }

    /// <summary>Where each group begins in <see cref="Rows"/>, and then their end.</summary>
    public NativeArray<int> Starts { get; }

    /// <summary>Four rows for each tile. The size is rounded up to a multiple of four.</summary>
    public NativeArray<int> Rows { get; }
}
