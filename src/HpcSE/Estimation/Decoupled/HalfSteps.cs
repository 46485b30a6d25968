using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HpcSE.Numerics;
using static HpcSE.Numerics.Block;

namespace HpcSE;

/// <summary>The P-θ and Q-V steps of the fast decoupled estimator. Their two factors depend on the weights alone.</summary>
internal sealed unsafe class HalfSteps
{
    private readonly LeastSquares _problem;
    private readonly Pins _pins;
    private readonly BlockCholesky _scratch;
    private readonly DecoupledDerivatives _derivatives;
    private readonly ScalarFactor _active, _reactive;
    private readonly PinnedArray<double> _half, _pulls, _inverses, _step;
    private int _version;

    /// <param name="problem">The problem.</param>
    /// <param name="pins">Its pins.</param>
    /// <param name="scratch">Storage to factor in, which is free again afterwards.</param>
    public HalfSteps(LeastSquares problem, Pins pins, BlockCholesky scratch)
    {
        (_problem, _pins, _scratch) = (problem, pins, scratch);
        _derivatives = new DecoupledDerivatives(problem.Model);
        (_active, _reactive) = (new(scratch.Schedule), new(scratch.Schedule));
        int buses = problem.Layout.PaddedBusCount;
        (_half, _pulls, _inverses, _step) = (new(buses), new(buses), new(buses), new(2 * buses));
    }

    /// <summary>An angle that the P-θ measurements do not fix, or -1.</summary>
    public int FreeAngle { get; private set; }

    /// <summary>A magnitude that the Q-V measurements do not fix, or -1.</summary>
    public int FreeMagnitude { get; private set; }

    /// <summary>Factors, if the weights have changed.</summary>
    public void Prepare()
    {
        if (_version == _problem.Readings.Version)
            return;
        _version = _problem.Readings.Version;
        var assembler = new GainAssembler(_problem.Layout, _scratch, _problem.Readings.Weights);
        Jacobian.Visit(_problem.Layout, _derivatives, ref assembler, _problem.Row);
        _pins.Apply(_scratch, withCurrents: false);
        _scratch.Factor();
        (FreeAngle, FreeMagnitude) = (_scratch.FirstHeld(0, 2), _scratch.FirstHeld(1, 2));
        _active.Extract(_scratch, 0);
        _reactive.Extract(_scratch, 1);
    }

    /// <summary>Evaluates the DC model in place of the AC one: P = (θ_f − θ_t − shift) / x, and no Q.</summary>
    [MethodImpl(Hot)]
    public void EvaluateLinear()
    {
        GridModel model = _problem.Model;
        Layout layout = model.Layout;
        Vector128<double>* injections = model.Sites + layout.FirstInjection;
        Vector256<double>* flows = (Vector256<double>*)(model.Sites + layout.FirstFlow);
        for (nint k = 0, count = layout.PaddedBusCount / 2; k < count; k++)
            ((Vector256<double>*)injections)[k] = Mix(((Vector256<double>*)model.Shunts)[k], default);
        double* polar = model.Voltages.Polar, series = _derivatives.Series.Pointer, shifts = _derivatives.Shifts.Pointer;
        int* buses = layout.TerminalBuses.Pointer;
        for (nint b = 0, count = layout.BranchCount; b < count; b++)
        {
            nint f = buses[2 * b], t = buses[2 * b + 1];
            double power = series[b] * (polar[2 * f] - polar[2 * t] - shifts[b]);
            flows[b] = Vector256.Create(1.0, 0, -1, 0) * power;
            *(double*)(injections + f) += power;
            *(double*)(injections + t) -= power;
        }
        _problem.Readings.Unwrap(model.Slots);
    }

    /// <summary>One step in the angles, on the DC model or the AC one, and then one in the magnitudes.</summary>
    public StepSize Iterate(bool linear)
    {
        if (linear)
            EvaluateLinear();
        else
            Evaluate();
        StepSize angles = StepAngles(linear);
        Evaluate();
        return angles.With(StepMagnitudes());
    }

    public void Evaluate()
    {
        _problem.Model.EvaluatePowers();
        _problem.Readings.Unwrap(_problem.Model.Slots);
    }

    /// <summary>Moves the angles, from the evaluated state.</summary>
    [MethodImpl(Hot)]
    public StepSize StepAngles(bool linear = false)
    {
        Layout layout = _problem.Layout;
        double* h = (double*)_problem.Model.Sites, z = _problem.Readings.Targets, w = _problem.Readings.Weights;
        double* half = _half.Pointer, pulls = _pulls.Pointer, inverses = _inverses.Pointer, series = _derivatives.Series.Pointer;
        nint n = layout.BusCount, o = 2 * layout.FirstInjection;
        for (nint i = 0; i < n; i++)
        {
            inverses[i] = 1 / h[2 * i + 1];
            half[i] = w[2 * i] * (z[2 * i] - h[2 * i]);
            pulls[i] = w[o + 2 * i] * (z[o + 2 * i] - h[o + 2 * i]);
        }
        int* buses = layout.TerminalBuses.Pointer;
        o = 2 * layout.FirstFlow;
        for (nint b = 0, count = layout.BranchCount; b < count; b++, o += 4)
        {
            nint f = buses[2 * b], t = buses[2 * b + 1];
            double near = (w[o] * (z[o] - h[o]) + pulls[f]) * inverses[f], far = (w[o + 2] * (z[o + 2] - h[o + 2]) + pulls[t]) * inverses[t];
            double net = series[b] * (near - far);
            half[f] += net;
            half[t] -= net;
        }
        _active.Solve(half);
        StepSize size = StepSize.Of(_half);
        for (nint i = 0; i < n; i++)
            (_step.Pointer[2 * i], _step.Pointer[2 * i + 1]) = (half[i], 0);
        _problem.Model.Voltages.Advance(_step.Pointer, 1, linear ? 1 : size.Max);
        return size;
    }

    /// <summary>Moves the magnitudes, from the evaluated state.</summary>
    [MethodImpl(Hot)]
    public StepSize StepMagnitudes()
    {
        Layout layout = _problem.Layout;
        double* h = (double*)_problem.Model.Sites + 1, z = _problem.Readings.Targets + 1, w = _problem.Readings.Weights + 1;
        double* half = _half.Pointer, pulls = _pulls.Pointer, inverses = _inverses.Pointer;
        double* own = _derivatives.Own.Pointer, mutual = _derivatives.Mutual.Pointer, shunts = _derivatives.Shunts.Pointer;
        nint n = layout.BusCount, o = 2 * layout.FirstInjection;
        for (nint i = 0; i < n; i++)
        {
            inverses[i] = 1 / h[2 * i];
            pulls[i] = w[o + 2 * i] * (z[o + 2 * i] - h[o + 2 * i]);
            half[i] = w[2 * i] * (z[2 * i] - h[2 * i]) + shunts[i] * pulls[i] * inverses[i];
        }
        int* buses = layout.TerminalBuses.Pointer;
        o = 2 * layout.FirstFlow;
        for (nint b = 0, count = layout.BranchCount; b < count; b++, o += 4)
        {
            nint f = buses[2 * b], t = buses[2 * b + 1];
            double near = (w[o] * (z[o] - h[o]) + pulls[f]) * inverses[f], far = (w[o + 2] * (z[o + 2] - h[o + 2]) + pulls[t]) * inverses[t];
            half[f] += own[2 * b] * near + mutual[b] * far;
            half[t] += own[2 * b + 1] * far + mutual[b] * near;
        }
        _reactive.Solve(half);
        StepSize size = StepSize.Of(_half);
        for (nint i = 0; i < n; i++)
            (_step.Pointer[2 * i], _step.Pointer[2 * i + 1]) = (0, half[i] * inverses[i]);
        _problem.Model.Voltages.Advance(_step.Pointer, 1, 0);
        return size;
    }
}
