namespace HpcSE;

/// <summary>A node of the network. Powers and admittances are per unit, angles in radians.</summary>
/// <param name="Id">The number or name that the network file gives it.</param>
public sealed record Bus(string Id)
{
    /// <summary>A name beside its id, if it has one. See <see cref="Network.IndexOfBus"/>.</summary>
    public string? Name { get; init; }

    /// <summary>Its role in the network.</summary>
    public BusType Type { get; init; }

    /// <summary>Nominal line-to-line voltage in kV, or 0 where it is not known.</summary>
    public double BaseKv { get; init; }

    /// <summary>Conductance to ground: the active power that the shunt draws at 1 pu.</summary>
    public double ShuntG { get; init; }

    /// <summary>Susceptance to ground, positive for a capacitor.</summary>
    public double ShuntB { get; init; }

    /// <summary>Scheduled active load, or NaN where the source does not say.</summary>
    public double LoadP { get; init; }

    /// <summary>Scheduled reactive load, or NaN where the source does not say.</summary>
    public double LoadQ { get; init; }

    /// <summary>The stored voltage magnitude.</summary>
    public double Voltage { get; init; } = 1;

    /// <summary>The stored voltage angle. A reference bus keeps it.</summary>
    public double Angle { get; init; }
}

/// <summary>The role of a bus.</summary>
public enum BusType
{
    /// <summary>A PQ bus.</summary>
    Load,

    /// <summary>A PV bus, whose generators hold its voltage.</summary>
    Generator,

    /// <summary>The angle reference of its island.</summary>
    Reference,

    /// <summary>Out of service, together with everything connected to it.</summary>
    Isolated,
}
