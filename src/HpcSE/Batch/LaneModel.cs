using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HpcSE.Numerics;
using static HpcSE.Numerics.Block;

namespace HpcSE;

/// <summary>
/// The equations of <see cref="GridModel"/> and <see cref="LeastSquares"/> for four scans at once, one in each lane. No
/// operation crosses lanes, so no scan can change another's result, even in the last bit.
/// </summary>
internal sealed unsafe class LaneModel
{
    /// <summary>Up to this step, the series in <see cref="Advance"/> are exact to rounding.</summary>
    public const double LargestStep = 0.3;

    private readonly Anchor _anchor;
    private readonly Layout _layout;
    private readonly LanePair* _phasors, _injections;

    public LaneModel(Anchor anchor, Arena arena)
    {
        (_anchor, _layout) = (anchor, anchor.Model.Layout);
        Polar = arena.Zeroed<LanePair>(_layout.BusCount).Pointer;
        Step = arena.Zeroed<LanePair>(_layout.BusCount).Pointer;
        Targets = arena.Zeroed<LanePair>(_layout.Rows.Sites.Length + 1).Pointer;
        _phasors = arena.Zeroed<LanePair>(_layout.BusCount).Pointer;
        _injections = arena.Zeroed<LanePair>(_layout.BusCount).Pointer;
    }

    /// <summary>(θ, V) of each bus.</summary>
    public LanePair* Polar { get; }

    /// <summary>The gradient, and then the step that it is solved into.</summary>
    public LanePair* Step { get; }

    /// <summary>z, at <see cref="Anchor.Places"/>.</summary>
    public LanePair* Targets { get; }

    /// <summary>Puts every lane at the anchor's state.</summary>
    [MethodImpl(Hot)]
    public void Reset()
    {
        BusVoltages voltages = _anchor.Model.Voltages;
        for (int bus = 0; bus < _layout.BusCount; bus++)
            (Polar[bus], _phasors[bus]) = (LanePair.Of(voltages.Polar + 2 * bus), LanePair.Of(voltages.Phasors + 2 * bus));
    }

    /// <summary>Takes the step in the lanes of a mask. The others stay as they are, to the bit.</summary>
    [MethodImpl(Hot)]
    public void Advance(Vector256<double> mask)
    {
        LanePair* step = Step, polar = Polar, phasors = _phasors;
        for (nint bus = 0, count = _layout.BusCount; bus < count; bus++)
        {
            Vector256<double> turn = step[bus].A & mask, growth = Vector256<double>.One + (step[bus].B & mask);
            Vector256<double> square = turn * turn;
            Vector256<double> cos = Series(square, -1.0 / 2, 1.0 / 24, -1.0 / 720, 1.0 / 40320, -1.0 / 3628800, 1.0 / 479001600);
            Vector256<double> sinc = Series(square, -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800, 0);
            polar[bus] = new(polar[bus].A + turn, polar[bus].B * growth);
            phasors[bus] = phasors[bus].Times(new(cos * growth, sinc * turn * growth));
        }
    }

    /// <summary>Writes HᵀWr into <see cref="Step"/>.</summary>
    [MethodImpl(Hot)]
    public void Gradient()
    {
        var noTally = default(NoTally);
        SumInjections(ref noTally);
        LanePair* step = Step, pulls = _injections, z = Targets, phasors = _phasors;
        double* w = _anchor.Weights, shunts = (double*)_anchor.Model.Shunts;
        int* places = _anchor.Places.Pointer;
        for (nint bus = 0, site = _layout.FirstInjection, count = _layout.BusCount; bus < count; bus++, site++)
        {
            LanePair polar = Polar[bus], own = (z[places[bus]] - polar).Weighted(LanePair.Of(w + 2 * bus));
            LanePair pull = pulls[bus] = (z[places[site]] - pulls[bus]).Weighted(LanePair.Of(w + 2 * site));
            step[bus] = new(own.A, polar.B * Fma(pull.Dot(LanePair.Of(shunts + 2 * bus)), polar.B + polar.B, own.B));
        }

        double* mutual = (double*)_anchor.Model.MutualAdmittances, self = (double*)_anchor.Model.OwnAdmittances;
        int* buses = _layout.TerminalBuses.Pointer;
        w += 2 * _layout.FirstFlow;
        places += _layout.FirstFlow;
        for (nint t = 0, end = 2 * _layout.BranchCount; t < end; t += 2)
        {
            nint from = buses[t], to = buses[t + 1];
            LanePair u = phasors[from].TimesConjugate(phasors[to]);
            LanePair near = Pulls(LanePair.Of(mutual + 2 * t).Times(u), self + 2 * t, phasors[from], z + places[t], w + 2 * t,
                pulls + from, out var nearOwn);
            LanePair far = Pulls(LanePair.Of(mutual + 2 * t + 2).TimesConjugate(u), self + 2 * t + 2, phasors[to],
                z + places[t + 1], w + 2 * t + 2, pulls + to, out var farOwn);
            Vector256<double> turn = near.B - far.B, growth = near.A + far.A;
            step[from] += new LanePair(turn, growth + nearOwn);
            step[to] += new LanePair(-turn, growth + farOwn);
        }
    }

    /// <summary>J, and the largest squared residual as a share of what <see cref="Anchor.Strictness"/> allows.</summary>
    [MethodImpl(Hot)]
    public (Vector256<double> Objective, Vector256<double> Excess) Judge()
    {
        var tally = new Tally(_anchor, Targets);
        SumInjections(ref tally);
        for (int bus = 0; bus < _layout.BusCount; bus++)
        {
            tally.Count(bus, Polar[bus]);
            tally.Count(_layout.FirstInjection + bus, _injections[bus]);
        }
        return (tally.Objective, tally.Excess);
    }

    [MethodImpl(Inline)]
    private static Vector256<double> Series(Vector256<double> x, double c1, double c2, double c3, double c4, double c5, double c6)
    {
        Vector256<double> high = Fma(Fma(Vector256.Create(c6), x, Vector256.Create(c5)), x, Vector256.Create(c4));
        return Fma(Fma(Fma(Fma(high, x, Vector256.Create(c3)), x, Vector256.Create(c2)), x, Vector256.Create(c1)), x,
            Vector256<double>.One);
    }

    /// <summary>(λ·c, λ·jc) of a terminal, and 2λ·d.</summary>
    [MethodImpl(Inline)]
    private static LanePair Pulls(
        LanePair c, double* self, LanePair phasor, LanePair* z, double* w, LanePair* busPull, out Vector256<double> own)
    {
        LanePair d = LanePair.Of(self).Scaled(phasor.Dot(phasor)), lambda = (*z - c - d).Weighted(LanePair.Of(w)) + *busPull;
        own = lambda.Dot(d) * 2;
        return lambda.TimesConjugate(c);
    }

    [MethodImpl(Hot)]
    private void SumInjections<TTally>(ref TTally result) where TTally : struct, ITally
    {
        TTally tally = result;
        LanePair* injections = _injections, phasors = _phasors;
        double* mutual = (double*)_anchor.Model.MutualAdmittances, self = (double*)_anchor.Model.OwnAdmittances;
        for (nint bus = 0, count = _layout.BusCount; bus < count; bus++)
            injections[bus] = LanePair.Of((double*)(_anchor.Model.Shunts + bus)).Scaled(phasors[bus].Dot(phasors[bus]));
        int* buses = _layout.TerminalBuses.Pointer;
        for (nint t = 0, end = 2 * _layout.BranchCount, first = _layout.FirstFlow; t < end; t += 2)
        {
            LanePair from = phasors[buses[t]], to = phasors[buses[t + 1]], u = from.TimesConjugate(to);
            LanePair near = LanePair.Of(mutual + 2 * t).Times(u) + LanePair.Of(self + 2 * t).Scaled(from.Dot(from));
            LanePair far = LanePair.Of(mutual + 2 * t + 2).TimesConjugate(u) + LanePair.Of(self + 2 * t + 2).Scaled(to.Dot(to));
            injections[buses[t]] += near;
            injections[buses[t + 1]] += far;
            tally.Count(first + t, near);
            tally.Count(first + t + 1, far);
        }
        result = tally;
    }

    private interface ITally
    {
        void Count(nint site, LanePair estimate);
    }

    private readonly struct NoTally : ITally
    {
        public void Count(nint site, LanePair estimate)
        {
        }
    }

    private struct Tally(Anchor anchor, LanePair* targets) : ITally
    {
        public Vector256<double> Objective, Excess;
        private readonly double* _weights = anchor.Weights, _strictness = anchor.Strictness.Pointer;
        private readonly int* _places = anchor.Places.Pointer;

        [MethodImpl(Inline)]
        public void Count(nint site, LanePair estimate)
        {
            LanePair residual = targets[_places[site]] - estimate, squares = residual.Weighted(residual);
            LanePair excess = squares.Weighted(LanePair.Of(_strictness + 2 * site));
            Objective += squares.Dot(LanePair.Of(_weights + 2 * site));
            Excess = Vector256.MaxNative(Excess, Vector256.MaxNative(excess.A, excess.B));
        }
    }
}
