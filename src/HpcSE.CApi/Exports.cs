using System.Runtime.InteropServices;
using HpcSE.Formats;
using static HpcSE.CApi.Boundary;

namespace HpcSE.CApi;

/// <summary>The functions of hpcse.h, which documents them. An exception that reached C would end the process.</summary>
internal static unsafe class Exports
{
    [UnmanagedCallersOnly(EntryPoint = "hpcse_read")]
    public static int Read(byte* network, byte* measurements, long* handle)
    {
        try
        {
            List<string> warnings = [];
            string path = Marshal.PtrToStringUTF8((nint)Required(network))!;
            *Required(handle) = Register(CaseFile.Read(path, Marshal.PtrToStringUTF8((nint)measurements), warnings.Add));
            return Succeed(string.Join('\n', warnings));
        }
        catch (Exception error)
        {
            return Fail(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "hpcse_create")]
    public static int Create(
        double baseMva, CBus* buses, int busCount, CBranch* branches, int branchCount, CMeter* meters, int meterCount,
        long* handle)
    {
        try
        {
            var network = new Network(baseMva, Copy(buses, busCount).Select((bus, i) => bus.ToBus(i)),
                Copy(branches, branchCount).Select(branch => branch.ToBranch()));
            *Required(handle) = Register(new Scan(network, Copy(meters, meterCount).Select((m, k) => m.ToMeasurement(k))));
            return Succeed();
        }
        catch (Exception error)
        {
            return Fail(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "hpcse_size")]
    public static int Size(long handle, int* busCount, int* meterCount)
    {
        try
        {
            Scan scan = Resolve<Scan>(handle);
            *Required(busCount) = scan.Network.Buses.Length;
            *Required(meterCount) = scan.Measurements.Length;
            return Succeed();
        }
        catch (Exception error)
        {
            return Fail(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "hpcse_values")]
    public static int Values(long handle, double* values)
    {
        try
        {
            double[] own = Resolve<Scan>(handle).CopyValues();
            own.CopyTo(new Span<double>(Required(values), own.Length));
            return Succeed();
        }
        catch (Exception error)
        {
            return Fail(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "hpcse_prepare")]
    public static int Prepare(long handle, COptions* options, long* estimator)
    {
        try
        {
            *Required(estimator) = Register(new Prepared(Resolve<Scan>(handle), options == null ? default : *options));
            return Succeed();
        }
        catch (Exception error)
        {
            return Fail(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "hpcse_estimate")]
    public static int Estimate(long handle, double* values, double* voltages, double* angles, CSummary* summary)
    {
        try
        {
            *Required(summary) = Resolve<Prepared>(handle).Estimate(values, voltages, angles, track: false);
            return Succeed();
        }
        catch (Exception error)
        {
            return Fail(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "hpcse_track")]
    public static int Track(long handle, double* values, double* voltages, double* angles, CSummary* summary)
    {
        try
        {
            *Required(summary) = Resolve<Prepared>(handle).Estimate(values, voltages, angles, track: true);
            return Succeed();
        }
        catch (Exception error)
        {
            return Fail(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "hpcse_batch")]
    public static int Batch(long handle, int scans, double* values, double* voltages, double* angles, CSummary* summaries)
    {
        try
        {
            Resolve<Prepared>(handle).Batch(scans, values, voltages, angles, Required(summaries));
            return Succeed();
        }
        catch (Exception error)
        {
            return Fail(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "hpcse_explain")]
    public static int Explain(long handle)
    {
        try
        {
            return Succeed(string.Join('\n', Resolve<Prepared>(handle).Single.GetResult().Notes));
        }
        catch (Exception error)
        {
            return Fail(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "hpcse_free")]
    public static int Free(long handle)
    {
        try
        {
            Release(handle);
            return Succeed();
        }
        catch (Exception error)
        {
            return Fail(error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "hpcse_message")]
    public static byte* LastMessage() => Message;

    private static T[] Copy<T>(T* items, int count) where T : unmanaged =>
        count == 0 ? [] : new Span<T>(Required(items), count).ToArray();
}
