using System.Runtime.CompilerServices;
using HpcSE.Numerics;

namespace HpcSE;

/// <summary>
/// Mehrotra's predictor-corrector steps toward the least Σ|ρ|, where ρ = r/σ.
/// </summary>
/// <remarks>
/// With ρ = p − q for positive p and q, and a dual y between −1 and 1, the optimum has Hᵀy = 0 and p·(1 − y) = q·(1 + y) = 0.
/// Newton's method on those, with μ in place of the zeros, comes down to weighted least squares with the weights
/// d = 1 / (p/(1 − y) + q/(1 + y)). So a step costs what one of WLS does, on the same pattern and kernel.
/// </remarks>
internal sealed unsafe class InteriorPoint(Engine engine)
{
    // These keep d within what Cholesky can take. Both only slow a step down, and move no optimum.
    private const double LeastWeight = 1e-6, Slack = 1e-7, ConstraintSlack = 1e-4;

    // How much of the way to the boundary a step may go.
    private const double Reach = 0.995;

    private struct Term
    {
        public int Measurement, Slot;
        public double Scale, Slack, P, Q, Y, D, Dp, Dq, Dy;
    }

    private readonly StoredJacobian _jacobian = engine.Problem.Stored;
    private readonly Term[] _all = new Term[engine.Plan.Meters.Length];
    private readonly NativeArray<double> _slots = engine.Model.Layout.Arena.Zeroed<double>(2 * engine.Model.Layout.SiteCount);
    private int _count;

    /// <summary>The last direction, in (θ, ln V).</summary>
    public NativeArray<double> Step { get; } = engine.Model.Layout.Arena.Zeroed<double>(2 * engine.Model.Layout.PaddedBusCount);

    /// <summary>By how much Σ|ρ| may still fall, once the dual is feasible.</summary>
    public double Gap { get; private set; }

    /// <summary>Σ(p + q), which is at least Σ|ρ|.</summary>
    public double Objective { get; private set; }

    private Span<Term> Terms => _all.AsSpan(0, _count);

    /// <summary>Starts well inside, from the residuals and H at the evaluated state.</summary>
    public void Start()
    {
        _count = 0;
        double sum = 0;
        for (int k = 0; k < _all.Length; k++)
        {
            if (engine.Readings.MeterWeights[k] is not (double weight and > 0))
                continue;
            _all[_count++] = new() { Measurement = k, Slot = engine.Model.Layout.Slots[k], Scale = Math.Sqrt(weight) };
            Terms[^1].Slack = engine.Plan.Meters[k].Sigma == 0 ? ConstraintSlack : Slack;
            sum += Math.Abs(engine.Problem.Residual(k)) * Terms[^1].Scale;
        }
        foreach (ref Term term in Terms)
            term.P = term.Q = Math.Max(sum / _count, 1e-3);
        Relinearize();
    }

    /// <summary>Takes H at the evaluated state, and lets p or q absorb what the last linearization got wrong.</summary>
    [MethodImpl(Block.Hot)]
    public void Relinearize()
    {
        _jacobian.Update();
        foreach (ref Term term in Terms)
        {
            double error = engine.Problem.Residual(term.Measurement) * term.Scale - (term.P - term.Q);
            term.P += double.MaxNative(error, 0);
            term.Q += double.MaxNative(-error, 0);
        }
        Measure();
    }

    /// <summary>Finds <see cref="Step"/>, and moves the slacks and the dual along with the share of it that it returns.</summary>
    /// <param name="largest">The most that an angle or ln V may change.</param>
    [MethodImpl(Block.Hot)]
    public double Advance(double largest)
    {
        Factor();
        (double primal, double dual) = Direction(0);
        double predicted = 0;
        foreach (ref Term t in Terms)
            predicted += (t.P + primal * t.Dp) * (1 - t.Y - dual * t.Dy) + (t.Q + primal * t.Dq) * (1 + t.Y + dual * t.Dy);
        (primal, dual) = Direction(Math.Pow(predicted / Gap, 3) * Gap / (2 * _count));

        (primal, dual) = (Math.Min(Reach * primal, largest / StepSize.Of(Step).Max), Reach * dual);
        foreach (ref Term t in Terms)
            (t.P, t.Q, t.Y) = (t.P + primal * t.Dp, t.Q + primal * t.Dq, t.Y + dual * t.Dy);
        Measure();
        return primal;
    }

    [MethodImpl(Block.Hot)]
    private void Measure()
    {
        double gap = 0, objective = 0;
        foreach (ref Term t in Terms)
            (gap, objective) = (gap + t.P * (1 - t.Y) + t.Q * (1 + t.Y), objective + t.P + t.Q);
        (Gap, Objective) = (gap, objective);
    }

    /// <summary>Near the optimum, a direction that no interpolated meter fixes may lose its pivot. It is simply held.</summary>
    [MethodImpl(Block.Hot)]
    private void Factor()
    {
        _slots.Span.Clear();
        foreach (ref Term t in Terms)
        {
            t.D = 1 / (t.P / (1 - t.Y) + t.Q / (1 + t.Y) + t.Slack);
            t.Dp = t.Dq = t.Dy = 0;
            _slots.Pointer[t.Slot] += (t.D + LeastWeight) * t.Scale * t.Scale;
        }
        _jacobian.Visit(new GainAssembler(engine.Model.Layout, engine.Gain, _slots.Pointer));
        engine.Pins.Apply(engine.Gain, withCurrents: true);
        engine.Gain.Factor();
    }

    /// <summary>
    /// Newton's direction toward μ, corrected by the last one. Returns how far the primal and the dual may follow it.
    /// </summary>
    [MethodImpl(Block.Hot)]
    private (double Primal, double Dual) Direction(double mu)
    {
        _slots.Span.Clear();
        foreach (ref Term t in Terms)
        {
            (t.Dp, t.Dq) = ((mu + t.Dp * t.Dy) / (1 - t.Y) - t.P, (mu - t.Dq * t.Dy) / (1 + t.Y) - t.Q);
            _slots.Pointer[t.Slot] += (t.Y + t.D * (t.Dq - t.Dp)) * t.Scale;
        }
        _jacobian.MultiplyTransposed(_slots.Pointer, Step);
        engine.Gain.Solve(Step.Span);
        _jacobian.Visit(new ProductSink(engine.Model.Layout, Step.Pointer, _slots.Pointer));

        double primal = 1, dual = 1;
        foreach (ref Term t in Terms)
        {
            t.Dy = t.D * (t.Dq - t.Dp - _slots.Pointer[t.Slot] * t.Scale);
            double up = t.Dy / (1 - t.Y), down = -t.Dy / (1 + t.Y);
            (t.Dp, t.Dq) = (t.Dp + t.P * up, t.Dq + t.Q * down);
            primal = double.MaxNative(primal, double.MaxNative(-t.Dp / t.P, -t.Dq / t.Q));
            dual = double.MaxNative(dual, double.MaxNative(up, down));
        }
        return (1 / primal, 1 / dual);
    }
}
