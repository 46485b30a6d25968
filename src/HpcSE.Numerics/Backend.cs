namespace HpcSE.Numerics;

/// <summary>Whose code does the linear algebra.</summary>
public enum Backend
{
    /// <summary>The fastest one present.</summary>
    Auto,

    /// <summary>Our block kernel in C.</summary>
    Native,

    /// <summary>Our block kernel in C#. It is always present.</summary>
    Managed,
}
