using HpcSE.Numerics;

namespace HpcSE;

/// <summary>
/// The unknowns that are not estimated: both at a dead bus, and the reference's angle in an island where no angle is measured.
/// Unknown 2i is θ of bus i in the layout's order, and 2i + 1 its V.
/// </summary>
internal sealed class Pins
{
    private readonly GridModel _model;
    private readonly Readings _readings;
    private readonly int[] _deadBuses, _voltageAngles;
    private readonly bool[] _hasAngle, _hadAngle;

    public Pins(GridModel model, Readings readings)
    {
        (_model, _readings) = (model, readings);
        _deadBuses = [.. Enumerable.Range(0, model.Layout.BusCount).Where(bus => model.IslandOf(bus) == Islands.Dead)];
        _voltageAngles = new int[model.Islands.Count];
        (_hasAngle, _hadAngle) = (new bool[model.Islands.Count], new bool[model.Islands.Count]);
    }

    public ReadOnlySpan<int> DeadBuses => _deadBuses;

    public int FreeAngles { get; private set; }

    public int FreeMagnitudes => _model.Layout.BusCount - _deadBuses.Length;

    /// <summary>A measurement of a voltage angle in an island, or -1.</summary>
    public int VoltageAngleIn(int island) => _voltageAngles[island];

    /// <summary>Counts the changes in which unknowns are free.</summary>
    public int Version { get; private set; }

    public bool IsFree(int unknown) => _model.IslandOf(unknown / 2) is int island and not Islands.Dead
        && (_hasAngle[island] || unknown != ReferenceAngle(island));

    /// <summary>Follows the measurements in use.</summary>
    public void Update()
    {
        Layout layout = _model.Layout;
        Array.Fill(_voltageAngles, -1);
        _hasAngle.CopyTo(_hadAngle);
        Array.Clear(_hasAngle);
        foreach (int k in _readings.Angles)
        {
            if (_readings.MeterWeights[k] == 0)
                continue;
            int site = layout.Slots[k] / 2, island = _model.IslandOf(layout.BusOf(site));
            _hasAngle[island] = true;
            if (site < layout.FirstInjection && _voltageAngles[island] < 0)
                _voltageAngles[island] = k;
        }
        Version += _hasAngle.SequenceEqual(_hadAngle) ? 0 : 1;
        FreeAngles = FreeMagnitudes - _hasAngle.AsSpan().Count(false);
    }

    /// <param name="gain">An assembled gain matrix.</param>
    /// <param name="withCurrents">Whether it holds the currents' rows, so that their angles fix the frame too.</param>
    public void Apply(BlockCholesky gain, bool withCurrents)
    {
        foreach (int bus in _deadBuses)
        {
            gain.Pin(2 * bus);
            gain.Pin(2 * bus + 1);
        }
        for (int island = 0; island < _hasAngle.Length; island++)
        {
            if (withCurrents ? !_hasAngle[island] : _voltageAngles[island] < 0)
                gain.Pin(ReferenceAngle(island));
        }
    }

    private int ReferenceAngle(int island) => 2 * _model.Layout.Symbolic.Rank[_model.Islands.References[island]];
}
