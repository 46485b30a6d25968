using System.Runtime.Intrinsics;

namespace HpcSE;

/// <summary>The states that an iteration can start from without solving anything.</summary>
internal sealed unsafe class StartStates
{
    private readonly GridModel _model;
    private readonly Readings _readings;
    private readonly Pins _pins;
    private readonly double[] _noLoad, _remembered, _turns;
    private readonly Vector128<double>[] _directions;

    public StartStates(GridModel model, Readings readings, Pins pins)
    {
        (_model, _readings, _pins) = (model, readings, pins);
        _noLoad = new double[2 * model.Layout.PaddedBusCount];
        _remembered = new double[_noLoad.Length];
        _turns = new double[model.Islands.Count];
        _directions = new Vector128<double>[model.Islands.Count];
        for (int bus = 0; bus < model.Layout.PaddedBusCount; bus++)
        {
            _noLoad[2 * bus] = bus < model.Layout.BusCount ? model.Islands.NoLoadAngles[model.Layout.Symbolic.Order[bus]] : 0;
            _noLoad[2 * bus + 1] = 1;
        }
    }

    /// <summary>Sets (θ, V), and leaves the phasors to the caller. Auto is flat but for the turns of the transformers.</summary>
    public void Set(StartPoint start)
    {
        Span<double> state = _model.Voltages.Span;
        _noLoad.CopyTo(state);
        for (int bus = 0; start != StartPoint.Auto && bus < _model.Layout.BusCount; bus++)
        {
            if (_model.IslandOf(bus) is not (int island and not Islands.Dead))
                continue;
            Bus stored = _model.Network.Buses[start == StartPoint.Case
                ? _model.Layout.Symbolic.Order[bus] : _model.Islands.References[island]];
            state[2 * bus] = stored.Angle;
            state[2 * bus + 1] = start == StartPoint.Case && stored.Voltage > 0 ? stored.Voltage : 1;
        }

        // Phasor units have their own frame, which may be half a turn from the network file's.
        for (int island = 0; island < _turns.Length; island++)
            _turns[island] = _pins.VoltageAngleIn(island) is int k and >= 0
                ? _readings.Values[k] - state[_model.Layout.Slots[k]]
                : 0;
        Turn();
    }

    public void Remember() => _model.Voltages.Span.CopyTo(_remembered);

    public void Recall()
    {
        _remembered.CopyTo(_model.Voltages.Span);
        _model.Voltages.Refresh();
    }

    /// <summary>Turns each island whose only measured angles are of currents to where, on average, they point.</summary>
    public void AlignWithCurrents()
    {
        Layout layout = _model.Layout;
        _model.Evaluate();
        Array.Clear(_directions);
        foreach (int site in layout.Rows.Sites.AsSpan(layout.Rows.FirstCurrent))
        {
            if (_readings.Weights[2 * site] == 0)
                continue;
            (double sin, double cos) = Math.SinCos(_readings.Targets[2 * site] - _model.Sites[site][0]);
            _directions[_model.IslandOf(layout.BusOf(site))] += _model.Sites[site][1] * Vector128.Create(cos, sin);
        }
        for (int island = 0; island < _turns.Length; island++)
            _turns[island] = _pins.VoltageAngleIn(island) < 0 ? Math.Atan2(_directions[island][1], _directions[island][0]) : 0;
        Turn();
        _model.Voltages.Refresh();
    }

    private void Turn()
    {
        if (!_turns.AsSpan().ContainsAnyExcept(0))
            return;
        for (int bus = 0; bus < _model.Layout.BusCount; bus++)
        {
            if (_model.IslandOf(bus) is int island and not Islands.Dead)
                _model.Voltages.Polar[2 * bus] += _turns[island];
        }
    }
}
