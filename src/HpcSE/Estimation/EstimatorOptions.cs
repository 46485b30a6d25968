using HpcSE.Numerics;

namespace HpcSE;

/// <summary>How to estimate. The defaults suit most scans.</summary>
public sealed record EstimatorOptions
{
    /// <summary>The estimator.</summary>
    public EstimationMethod Method { get; init; }

    /// <summary>Whose code does the linear algebra. A named one that is missing is an error.</summary>
    public Backend Backend { get; init; }

    /// <summary>Where the iteration starts.</summary>
    public StartPoint Start { get; init; }

    /// <summary>The iteration ends with the first step below this size, in pu and radians.</summary>
    public double Tolerance { get; init; } = 1e-6;

    /// <summary>How the size of a step is taken.</summary>
    public StepNorm Norm { get; init; }

    /// <summary>The most iterations from one start.</summary>
    public int MaxIterations { get; init; } = 50;

    internal void Validate()
    {
        string? fault = this switch
        {
            _ when !(Enum.IsDefined(Method) && Enum.IsDefined(Backend) && Enum.IsDefined(Start) && Enum.IsDefined(Norm)) =>
                "An option has a value that its type does not define.",
            _ when !(Tolerance > 0 && double.IsFinite(Tolerance)) => "The tolerance must be a positive number.",
            { MaxIterations: < 1 } => "At least one iteration must be allowed.",
            _ => null,
        };
        if (fault is not null)
            throw new ArgumentException(fault);
    }
}

/// <summary>The estimators.</summary>
public enum EstimationMethod
{
    /// <summary>Weighted least squares by Gauss-Newton.</summary>
    Wls,

    /// <summary>The fast decoupled estimator. It stops near the least-squares optimum, not on it.</summary>
    Decoupled,

    /// <summary>Angles from active power alone, on the linear lossless model.</summary>
    Dc,
}

/// <summary>Where the iteration starts.</summary>
public enum StartPoint
{
    /// <summary>From a rough linear estimate, and from a flat start if that fails.</summary>
    Auto,

    /// <summary>From 1 pu and the reference angle everywhere.</summary>
    Flat,

    /// <summary>From the voltages stored in the network.</summary>
    Case,
}

/// <summary>How the size of a step is taken.</summary>
public enum StepNorm
{
    /// <summary>Its largest entry.</summary>
    Max,

    /// <summary>The sum of its absolute entries.</summary>
    Sum,
}
