namespace HpcSE.Numerics;

/// <summary>Which back ends this process has.</summary>
public static class Backends
{
    /// <summary>Every back end, with where it was loaded from or how to get it.</summary>
    public static IReadOnlyList<BackendInfo> Describe() => [DescribeNative(), DescribeManaged()];

    /// <summary>The block kernel of a back end.</summary>
    /// <exception cref="BackendUnavailableException">A named back end is missing.</exception>
    internal static IBlockKernel BlockKernel(Backend backend) => backend switch
    {
        Backend.Auto or Backend.Native when NativeKernel.Supported.Count > 0 => NativeKernel.Supported[0],
        Backend.Native => throw new BackendUnavailableException($"The native back end is missing. {DescribeNative().Remedy}"),
        _ => ManagedKernel.Instance,
    };

    private static BackendInfo DescribeNative() => NativeKernel.Supported is [var best, ..]
        ? new(Backend.Native, $"Block LDLᵀ kernel in C, {best.InstructionSet}", NativeKernel.Library.Location, null)
        : new(Backend.Native, "Block LDLᵀ kernel in C", null,
            $"{NativeKernel.Library.Problem} Building with GCC or Clang on the PATH makes it.");

    private static BackendInfo DescribeManaged() => new(Backend.Managed, "Block LDLᵀ kernel in C#", "built in", null);
}

/// <summary>The state of one back end.</summary>
public sealed class BackendInfo
{
    internal BackendInfo(Backend backend, string description, string? location, string? remedy) =>
        (Backend, Description, Location, Remedy) = (backend, description, location, remedy);

    /// <summary>Which one it is.</summary>
    public Backend Backend { get; }

    /// <summary>Whether it can be used.</summary>
    public bool IsAvailable => Remedy is null;

    /// <summary>What it does.</summary>
    public string Description { get; }

    /// <summary>Where it was loaded from, if it was.</summary>
    public string? Location { get; }

    /// <summary>Why it is missing and how to get it, if it is.</summary>
    public string? Remedy { get; }
}

/// <summary>A back end was asked for by name, and its library is missing. The message says how to get it.</summary>
public sealed class BackendUnavailableException : Exception
{
    internal BackendUnavailableException(string message) : base(message)
    {
    }
}
