using System.Runtime.InteropServices;

namespace HpcSE.Numerics;

/// <summary>An optional native library: loaded for the life of the process, or absent with a reason.</summary>
internal sealed unsafe class NativeModule
{
    private readonly nint _handle;

    private NativeModule(nint handle, string? location, string? problem) =>
        (_handle, Location, Problem) = (handle, location, problem);

    public static bool AreOff => Environment.GetEnvironmentVariable("HPCSE_NO_NATIVE") == "1";

    public bool IsLoaded => _handle != 0;

    /// <summary>The file or name that it was loaded by.</summary>
    public string? Location { get; }

    /// <summary>Why it is not loaded, as a sentence.</summary>
    public string? Problem { get; }

    /// <summary>Loads one of our own libraries, which lie beside the application and export NAME_abi.</summary>
    public static NativeModule LoadOwn(string name, int abiVersion)
    {
        string file = OperatingSystem.IsWindows()
            ? $"{name}.dll"
            : OperatingSystem.IsMacOS() ? $"lib{name}.dylib" : $"lib{name}.so";
        string beside = Path.Combine(AppContext.BaseDirectory, file);
        NativeModule module = Load(file, File.Exists(beside) ? beside : file);
        if (!module.IsLoaded)
            return module;
        bool fits = NativeLibrary.TryGetExport(module._handle, $"{name}_abi", out nint abi)
            && ((delegate* unmanaged[Cdecl]<int>)abi)() == abiVersion;
        return fits ? module : new(0, null, $"{module.Location} belongs to another version of HpcSE.");
    }

    /// <summary>Loads the first of several names that the system can find.</summary>
    public static NativeModule Load(string description, params ReadOnlySpan<string> names)
    {
        if (AreOff)
            return new(0, null, "HPCSE_NO_NATIVE=1 switches native libraries off.");
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, typeof(NativeModule).Assembly, DllImportSearchPath.SafeDirectories, out nint handle))
                return new(handle, name, null);
            if (Path.IsPathRooted(name) && File.Exists(name))
                return new(0, null, $"{name} is there, but it or a library that it needs does not load.");
        }
        return new(0, null, $"{description} was not found.");
    }

    public nint Export(string symbol) => NativeLibrary.GetExport(_handle, symbol);
}
