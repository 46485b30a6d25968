namespace HpcSE.Numerics;

/// <summary>
/// The elimination tree of a symmetric matrix under an order. Row i of the factor is the subtree that the matrix's own
/// entries in row i span below i, which gives the factor's pattern in time proportional to its size.
/// </summary>
internal sealed class EliminationTree
{
    private readonly SparsePattern _graph;
    private readonly int[] _order, _rank;

    public EliminationTree(SparsePattern graph, int[] order)
    {
        (_graph, _order, _rank) = (graph, order, Permutation.Invert(order));
        Parents = new int[order.Length];
        int[] shortcuts = new int[order.Length];
        for (int i = 0; i < order.Length; i++)
        {
            Parents[i] = shortcuts[i] = -1;
            foreach (int neighbour in graph[order[i]])
            {
                for (int j = _rank[neighbour]; j >= 0 && j < i;)
                {
                    int above = shortcuts[j];
                    shortcuts[j] = i;
                    if (above < 0)
                        Parents[j] = i;
                    j = above;
                }
            }
        }
    }

    /// <summary>The first row below the diagonal in each column of the factor, or -1.</summary>
    public int[] Parents { get; }

    /// <summary>The length of each column of the factor, with its diagonal.</summary>
    public int[] ColumnCounts()
    {
        int[] counts = new int[Parents.Length];
        Walk(counts, []);
        return counts;
    }

    /// <summary>The factor's columns, each sorted and so led by its diagonal.</summary>
    public SparsePattern FactorColumns(ReadOnlySpan<int> counts)
    {
        int[] starts = new int[counts.Length + 1];
        for (int j = 0; j < counts.Length; j++)
            starts[j + 1] = checked(starts[j] + counts[j]);
        int[] rows = new int[starts[^1]];
        Walk(starts[..^1], rows);
        return new(counts.Length, starts, rows);
    }

    /// <summary>An order with every subtree in one piece, and each column right after its longest child.</summary>
    public static int[] Postorder(ReadOnlySpan<int> parents, ReadOnlySpan<int> counts)
    {
        int n = parents.Length, rootsEnd = n;
        int[] sizes = new int[n], longestChild = new int[n], position = new int[n], freeEnd = new int[n];
        Array.Fill(longestChild, -1);
        for (int j = 0; j < n; j++)
        {
            sizes[j]++;
            if (parents[j] is int parent and >= 0)
            {
                sizes[parent] += sizes[j];
                if (longestChild[parent] < 0 || counts[j] >= counts[longestChild[parent]])
                    longestChild[parent] = j;
            }
        }
        for (int j = n - 1; j >= 0; j--)
        {
            int parent = parents[j];
            if (parent >= 0 && longestChild[parent] == j)
            {
                position[j] = position[parent] - 1;
            }
            else
            {
                ref int end = ref parent < 0 ? ref rootsEnd : ref freeEnd[parent];
                position[j] = end - 1;
                end -= sizes[j];
            }
            freeEnd[j] = position[j] - (longestChild[j] < 0 ? 0 : sizes[longestChild[j]]);
        }
        return Permutation.Invert(position);
    }

    /// <summary>Advances a column's cursor for each of its entries, and writes the row there if there is a list to fill.</summary>
    private void Walk(int[] cursors, Span<int> rows)
    {
        int[] parents = Parents, reachedBy = new int[parents.Length];
        for (int i = 0; i < parents.Length; i++)
        {
            reachedBy[i] = i;
            if (!rows.IsEmpty)
                rows[cursors[i]] = i;
            cursors[i]++;
            foreach (int neighbour in _graph[_order[i]])
            {
                for (int j = _rank[neighbour]; j < i && reachedBy[j] != i; j = parents[j])
                {
                    reachedBy[j] = i;
                    if (!rows.IsEmpty)
                        rows[cursors[j]] = i;
                    cursors[j]++;
                }
            }
        }
    }
}
