namespace HpcSE;

/// <summary>
/// How fast an iteration on a kept factor converges. Its steps zigzag: a small one along a stiff direction can be followed by
/// a larger one along a soft direction. Their length in the norm of G falls steadily, so that is what is tracked.
/// </summary>
internal struct Pace
{
    private double _length, _softness;

    /// <summary>The last step's length in the norm of G, as a share of the one before.</summary>
    public double Rate { get; private set; }

    /// <summary>The size of the next step, if it goes the softest way seen so far.</summary>
    public readonly double NextStep => _length == 0 ? 0 : _softness * _length * Rate;

    /// <param name="size">The size of a step, in radians and pu.</param>
    /// <param name="decrement">ΔᵀGΔ, which is the step times the gradient.</param>
    public void Record(double size, double decrement)
    {
        double length = Math.Sqrt(Math.Abs(decrement));
        (Rate, _length, _softness) = (length / _length, length, double.MaxNumber(_softness, size / length));
    }
}
