using HpcSE.Numerics;

namespace HpcSE;

/// <summary>
/// The unknowns that are not estimated: both at a bus in no frame, and the reference's angle in a frame where no angle is
/// measured. Unknown 2i is θ of bus i in the layout's order, and 2i + 1 its V.
/// </summary>
internal sealed class Pins(GridModel model, Readings readings, Frames frames)
{
    private readonly List<int> _voltageAngles = [];
    private readonly List<bool> _hasAngle = new(model.Islands.Count), _hadAngle = new(model.Islands.Count);
    private readonly bool[] _islandHasAngle = new bool[model.Islands.Count];
    private int _framesVersion;

    public int FreeAngles { get; private set; }

    public int FreeMagnitudes => model.Layout.BusCount - frames.Outside.Count;

    /// <summary>Counts the changes in which unknowns are free.</summary>
    public int Version { get; private set; }

    /// <summary>A measurement of a voltage angle in a frame, or -1.</summary>
    public int VoltageAngleIn(int frame) => _voltageAngles[frame];

    public bool IsFree(int unknown) =>
        frames.Of[unknown / 2] is int frame and not Frames.None && (_hasAngle[frame] || unknown != 2 * frames.References[frame]);

    /// <summary>Whether a bus's angle is tied to its island's reference, or to the phasor units'.</summary>
    public bool KnowsAngle(int bus) => frames.Of[bus] is int frame and not Frames.None
        && (_hasAngle[frame] || (!_islandHasAngle[model.IslandOf(bus)] && frames.Principals[model.IslandOf(bus)] == frame));

    /// <summary>Follows the frames and the measurements in use.</summary>
    public void Update()
    {
        Layout layout = model.Layout;
        _hadAngle.Clear();
        _hadAngle.AddRange(_hasAngle.AsSpan());
        _voltageAngles.Reset(frames.Count, -1);
        _hasAngle.Reset(frames.Count, false);
        Array.Clear(_islandHasAngle);
        foreach (int k in readings.Angles)
        {
            if (readings.MeterWeights[k] == 0)
                continue;
            int site = layout.Slots[k] / 2, bus = layout.BusOf(site), frame = frames.Of[bus];
            _hasAngle[frame] = _islandHasAngle[model.IslandOf(bus)] = true;
            if (site < layout.FirstInjection && _voltageAngles[frame] < 0)
                _voltageAngles[frame] = k;
        }
        Version += _framesVersion == frames.Version && _hasAngle.AsSpan().SequenceEqual(_hadAngle.AsSpan()) ? 0 : 1;
        (FreeAngles, _framesVersion) = (FreeMagnitudes - _hasAngle.AsSpan().Count(false), frames.Version);
    }

    /// <param name="gain">An assembled gain matrix.</param>
    /// <param name="withCurrents">Whether it holds the currents' rows, so that their angles fix a frame too.</param>
    public void Apply(BlockCholesky gain, bool withCurrents)
    {
        foreach (int bus in frames.Outside)
        {
            gain.Pin(2 * bus);
            gain.Pin(2 * bus + 1);
        }
        for (int frame = 0; frame < frames.Count; frame++)
        {
            if (withCurrents ? !_hasAngle[frame] : _voltageAngles[frame] < 0)
                gain.Pin(2 * frames.References[frame]);
        }
    }
}
