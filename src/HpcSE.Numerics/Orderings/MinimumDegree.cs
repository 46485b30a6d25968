using System.Numerics;

namespace HpcSE.Numerics;

/// <summary>
/// A fill-reducing order by approximate minimum degree (Amestoy, Davis and Duff). An eliminated variable becomes an
/// element, which stands for the clique of its neighbours, so the graph never grows.
/// </summary>
internal sealed class MinimumDegree
{
    private const int None = -1;

    private struct Node
    {
        // Its list in the pool. A variable lists its elements and then its variables; an element lists its variables.
        public int Start, Length, Elements;

        // How many variables this one stands for. 0 once it is merged or eliminated.
        public int Weight;

        // A variable's bound on its degree. An element's total weight, 0 once it is absorbed.
        public int Size;

        // The weight of an element outside the pivot's clique.
        public int Outside;

        public int Stamp, Hash, NextInHash, NextMerged, LastMerged;
    }

    private readonly Node[] _nodes;
    private readonly BucketQueue _queue;
    private readonly int[] _hashHeads;
    private int[] _pool;
    private int _poolEnd, _stamp, _remaining;

    private MinimumDegree(SparsePattern graph, ReadOnlySpan<int> simplicial)
    {
        int n = _remaining = graph.RowCount;
        _nodes = new Node[n];
        _queue = new BucketQueue(n);
        _hashHeads = new int[BitOperations.RoundUpToPowerOf2((uint)n)];
        Array.Fill(_hashHeads, None);
        _remaining -= simplicial.Length;
        _pool = GC.AllocateUninitializedArray<int>(graph.EntryCount + n + 1);
        foreach (ref Node node in _nodes.AsSpan())
            node.Weight = 1;
        foreach (int v in simplicial)
            _nodes[v].Weight = 0;
        for (int v = 0; v < n; v++)
        {
            ref Node node = ref _nodes[v];
            if (node.Weight == 0)
                continue;
            node.Start = _poolEnd;
            foreach (int u in graph[v])
            {
                _pool[_poolEnd] = u;
                _poolEnd += _nodes[u].Weight;
            }
            (node.Length, node.Size, node.NextMerged, node.LastMerged) = (_poolEnd - node.Start, _poolEnd - node.Start, None, v);
            _queue.Add(v, node.Size);
        }
    }

    /// <summary>Eliminates the vertices of a graph, and records what each was joined to by then.</summary>
    /// <param name="graph">The graph.</param>
    /// <param name="simplicial">Vertices whose neighbours are known to be a clique. They make no fill, so they go first.</param>
    public static Elimination Run(SparsePattern graph, ReadOnlySpan<int> simplicial = default)
    {
        var state = new MinimumDegree(graph, simplicial);
        var record = new Elimination(graph.RowCount, graph.EntryCount / 2);
        bool[] gone = new bool[graph.RowCount];
        foreach (int v in simplicial)
        {
            Span<int> rows = record.Reserve(graph[v].Length + 1);
            int count = 1;
            (rows[0], gone[v]) = (v, true);
            foreach (int u in graph[v])
            {
                rows[count] = u;
                count += gone[u] ? 0 : 1;
            }
            record.Add(1, count);
        }
        while (state._remaining > 0)
            state.Eliminate(state._queue.RemoveLowest(), record);
        return record;
    }

    private Span<int> List(in Node node) => _pool.AsSpan(node.Start, node.Length);

    private void Eliminate(int pivot, Elimination record)
    {
        Span<int> clique = FormElement(pivot);
        MeasureElements(clique);
        foreach (int v in clique)
            Prune(v, pivot);
        int weight = _nodes[pivot].Weight;
        _remaining -= weight;
        _nodes[pivot].Weight = 0;
        foreach (int v in clique)
            MergeTwins(v);
        Requeue(pivot, clique);

        Span<int> rows = record.Reserve(weight + _nodes[pivot].Size);
        int count = Unfold(pivot, rows, 0);
        foreach (int v in List(_nodes[pivot]))
            count = Unfold(v, rows, count);
        record.Add(weight, count);
    }

    /// <summary>Appends all the variables that one stands for.</summary>
    private int Unfold(int v, Span<int> rows, int count)
    {
        do
            rows[count++] = v;
        while ((v = _nodes[v].NextMerged) != None);
        return count;
    }

    /// <summary>Collects and stamps the pivot's neighbours, and absorbs the elements that led to them.</summary>
    private Span<int> FormElement(int pivot)
    {
        ref Node node = ref _nodes[pivot];
        if (_pool.Length - _poolEnd < _remaining)
            Array.Resize(ref _pool, _poolEnd + _poolEnd / 2 + _remaining);
        int start = _poolEnd;
        node.Stamp = ++_stamp;
        foreach (int e in List(node)[..node.Elements])
        {
            if (_nodes[e].Size > 0)
                Collect(List(_nodes[e]));
            _nodes[e].Size = 0;
        }
        Collect(List(node)[node.Elements..]);
        (node.Start, node.Length) = (start, _poolEnd - start);
        return List(node);
    }

    private void Collect(ReadOnlySpan<int> variables)
    {
        foreach (int v in variables)
        {
            if (_nodes[v].Weight == 0 || _nodes[v].Stamp == _stamp)
                continue;
            _nodes[v].Stamp = _stamp;
            _pool[_poolEnd++] = v;
            _queue.Remove(v);
        }
    }

    private void MeasureElements(ReadOnlySpan<int> clique)
    {
        foreach (int v in clique)
        {
            int weight = _nodes[v].Weight;
            foreach (int e in List(_nodes[v])[.._nodes[v].Elements])
            {
                ref Node element = ref _nodes[e];
                element.Outside = (element.Stamp == _stamp ? element.Outside : element.Size) - weight;
                element.Stamp = _stamp;
            }
        }
    }

    /// <summary>Drops from a variable's list what the new element covers, and bounds its degree outside that element.</summary>
    private void Prune(int v, int pivot)
    {
        ref Node node = ref _nodes[v];
        Span<int> list = List(node);
        int kept = 0, outside = 0;
        uint hash = 0;
        foreach (int e in list[..node.Elements])
        {
            if (_nodes[e].Outside <= 0)
            {
                _nodes[e].Size = 0;
                continue;
            }
            outside = Math.Min(outside + _nodes[e].Outside, _remaining);
            hash += (uint)(list[kept++] = e);
        }
        int elements = kept;
        foreach (int u in list[node.Elements..])
        {
            if (_nodes[u].Weight == 0 || _nodes[u].Stamp == _stamp)
                continue;
            outside += _nodes[u].Weight;
            hash += (uint)(list[kept++] = u);
        }
        if (kept == 0)
        {
            Merge(v, into: pivot);
            return;
        }

        // There is room: the list has lost the pivot, or an element that the pivot absorbed.
        list[kept] = list[elements];
        list[elements] = pivot;
        (node.Elements, node.Length, node.Size) = (elements + 1, kept + 1, Math.Min(node.Size, outside));
        node.Hash = (int)hash & (_hashHeads.Length - 1);
        node.NextInHash = _hashHeads[node.Hash];
        _hashHeads[node.Hash] = v;
    }

    /// <summary>Merges the variables in the hash bucket of v that have the same neighbours.</summary>
    private void MergeTwins(int v)
    {
        int first = _hashHeads[_nodes[v].Hash];
        _hashHeads[_nodes[v].Hash] = None;
        for (int a = first; a != None && _nodes[a].NextInHash != None; a = _nodes[a].NextInHash)
        {
            if (_nodes[a].Weight == 0)
                continue;
            _stamp++;
            foreach (int neighbour in List(_nodes[a]))
                _nodes[neighbour].Stamp = _stamp;
            for (int b = _nodes[a].NextInHash; b != None; b = _nodes[b].NextInHash)
            {
                if (_nodes[b].Weight > 0 && _nodes[b].Length == _nodes[a].Length && AllStamped(List(_nodes[b])))
                    Merge(b, into: a);
            }
        }
    }

    private bool AllStamped(ReadOnlySpan<int> list)
    {
        foreach (int i in list)
        {
            if (_nodes[i].Stamp != _stamp)
                return false;
        }
        return true;
    }

    private void Merge(int v, int into)
    {
        ref Node host = ref _nodes[into];
        host.Weight += _nodes[v].Weight;
        _nodes[v].Weight = 0;
        _nodes[host.LastMerged].NextMerged = v;
        host.LastMerged = _nodes[v].LastMerged;
    }

    private void Requeue(int pivot, Span<int> clique)
    {
        int kept = 0, size = 0;
        foreach (int v in clique)
        {
            size += _nodes[v].Weight;
            if (_nodes[v].Weight > 0)
                clique[kept++] = v;
        }
        (_nodes[pivot].Length, _nodes[pivot].Size) = (kept, size);
        _poolEnd = _nodes[pivot].Start + kept;
        foreach (int v in clique[..kept])
        {
            ref Node node = ref _nodes[v];
            node.Size = Math.Min(node.Size + size, _remaining) - node.Weight;
            _queue.Add(v, Score(node.Size, size - node.Weight, node.Weight));
        }
    }

    /// <summary>
    /// The fill that a pivot would make, as a degree: neighbours that are joined already add none, and a heavy pivot
    /// eliminates several variables for it. On large grids this takes a tenth fewer operations than the degree itself.
    /// </summary>
    private int Score(int degree, int joined, int weight)
    {
        double fill = (double)degree * (degree - 1) - (double)joined * (joined - 1);
        return Math.Min(_nodes.Length, (int)(2 * Math.Sqrt(fill / Math.Sqrt(weight))));
    }
}
