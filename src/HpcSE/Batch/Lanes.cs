using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HpcSE.Numerics;

namespace HpcSE;

/// <summary>
/// Gauss-Newton for four scans at once on the anchor's factor. The gradient is exact, so each ends at its own optimum. A scan
/// that is incomplete, slow or not plainly good leaves its lane without a result.
/// </summary>
internal sealed unsafe class Lanes(Anchor anchor, Arena arena)
{
    public const int Count = 4;

    // More steps than this, or a slower rate, and a factor of its own is cheaper.
    private const int MostIterations = 14;
    private const double SlowRate = 0.5;

    private readonly LaneModel _model = new(anchor, arena);
    private readonly Pace[] _paces = new Pace[Count];

    // 0 while a lane runs, then the steps that it took, or -1 once it has left.
    private readonly int[] _iterations = new int[Count];
    private Vector256<double> _objectives;

    /// <summary>Estimates up to four scans that follow one another in memory.</summary>
    public void Run(double* values, int scans)
    {
        Load(values, scans);
        _model.Reset();
        Array.Clear(_paces);
        int most = Math.Min(MostIterations, anchor.Options.MaxIterations);
        for (int iteration = 1; iteration <= most && _iterations.Contains(0); iteration++)
            Iterate(iteration);

        (_objectives, Vector256<double> excess) = _model.Judge();
        for (int lane = 0; lane < Count; lane++)
        {
            if (_iterations[lane] == 0 || !(_objectives[lane] <= anchor.ObjectiveLimit && excess[lane] <= 1))
                _iterations[lane] = -1;
        }
    }

    /// <summary>Writes a lane's result, if it has one.</summary>
    [MethodImpl(Block.Hot)]
    public bool TryRead(int lane, Span<double> voltages, Span<double> angles, ref EstimateSummary summary)
    {
        if (_iterations[lane] < 0)
            return false;
        summary = anchor.Summary with { Iterations = _iterations[lane], Objective = _objectives[lane] };
        int[] rank = anchor.Model.Layout.Symbolic.Rank, islands = anchor.Model.Islands.Of;
        double* polar = (double*)_model.Polar + lane;
        for (int i = 0; i < voltages.Length; i++)
            voltages[i] = islands[i] == Islands.Dead ? double.NaN : polar[2 * Count * rank[i] + Count];
        for (int i = 0; i < angles.Length; i++)
            angles[i] = islands[i] == Islands.Dead ? double.NaN : polar[2 * Count * rank[i]];
        return true;
    }

    /// <summary>A missing reading needs no test: as NaN, it makes its lane's first step NaN.</summary>
    [MethodImpl(Block.Hot)]
    private void Load(double* values, int scans)
    {
        Layout layout = anchor.Model.Layout;
        nint stride = layout.Slots.Length;
        double* a = values, b = scans > 1 ? a + stride : a, c = scans > 2 ? b + stride : a, d = scans > 3 ? c + stride : a;
        var targets = (Vector256<double>*)_model.Targets;
        int[] used = anchor.Used, places = anchor.UsedPlaces;
        for (int i = 0; i < used.Length; i++)
            targets[places[i]] = Scatter.Gather(a + used[i], b + used[i], c + used[i], d + used[i]);
        for (int lane = 0; lane < Count; lane++)
        {
            _iterations[lane] = lane < scans ? 0 : -1;
            foreach (int k in lane < scans ? anchor.Unused : [])
                _iterations[lane] |= double.IsNaN(values[lane * stride + k]) ? 0 : -1;
            foreach (int k in anchor.Angles)
            {
                double* target = (double*)(targets + 2 * layout.RowOf(k)) + lane;
                *target = Angle.Near(*target, anchor.Model.Slots[layout.Slots[k]]);
            }
        }
    }

    [MethodImpl(Block.Hot)]
    private void Iterate(int iteration)
    {
        _model.Gradient();
        Vector256<double> decrements = LaneSolver.Solve(anchor.Gain, (Vector256<double>*)_model.Step), max = default;
        Vector256<double> sum = default;
        for (LanePair* step = _model.Step, end = step + anchor.Model.Layout.BusCount; step < end; step++)
        {
            Vector256<double> turn = Vector256.Abs(step->A), growth = Vector256.Abs(step->B);
            (max, sum) = (Vector256.MaxNative(max, Vector256.MaxNative(turn, growth)), sum + (turn + growth));
        }

        Vector256<double> moving = default;
        for (int lane = 0; lane < Count; lane++)
        {
            if (_iterations[lane] != 0)
                continue;
            double size = new StepSize(max[lane], sum[lane]).In(anchor.Options.Norm);
            _paces[lane].Record(size, decrements[lane]);
            if (_paces[lane].HasSettled(anchor.Options.Tolerance))
                _iterations[lane] = iteration;
            else if (!(max[lane] < LaneModel.LargestStep && double.IsFinite(sum[lane])) || _paces[lane].IsSlowerThan(SlowRate))
                _iterations[lane] = -1;
            moving = moving.WithElement(lane, BitConverter.Int64BitsToDouble(_iterations[lane] < 0 ? 0 : -1));
        }
        _model.Advance(moving);
    }
}
