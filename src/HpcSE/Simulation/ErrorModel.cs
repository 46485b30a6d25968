namespace HpcSE;

/// <summary>What goes wrong with the readings of a simulated scan.</summary>
internal sealed record ErrorModel
{
    public Noise Noise { get; init; }

    /// <summary>The share of the rows that get noise. The others are exact.</summary>
    public double NoisyShare { get; init; } = 1;

    /// <summary>The scale of the noise, in each meter's sigmas.</summary>
    public double NoiseScale { get; init; } = 1;

    /// <summary>The share of the rows that get a gross error, drawn anew for each scan.</summary>
    public double GrossShare { get; init; }

    public GrossError GrossKind { get; init; }

    /// <summary>What <see cref="GrossError.Scaled"/> multiplies by.</summary>
    public double GrossFactor { get; init; } = 2;

    /// <summary>Gross errors that every scan has.</summary>
    public PlantedError[] Named { get; init; } = [];
}

internal enum Noise
{
    Gaussian,

    /// <summary>Always positive, so it is a bias too.</summary>
    Rayleigh,
    None,
}

internal enum GrossError
{
    /// <summary>20 to 100 sigmas, up or down.</summary>
    Offset,
    Reversed,
    Zeroed,
    Scaled,
}

internal readonly record struct PlantedError(int Row, GrossError Kind);
