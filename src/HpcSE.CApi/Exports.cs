using System.Runtime.InteropServices;
using HpcSE.Formats;
using static HpcSE.CApi.Boundary;

namespace HpcSE.CApi;

/// <summary>The functions of hpcse.h, which documents them.</summary>
internal static unsafe class Exports
{
    [UnmanagedCallersOnly(EntryPoint = "hpcse_read")]
    public static Status Read(byte* network, byte* measurements, long* handle) => Say(() =>
    {
        List<string> warnings = [];
        string path = Marshal.PtrToStringUTF8((nint)Required(network))!;
        *Required(handle) = Register(CaseFile.Read(path, Marshal.PtrToStringUTF8((nint)measurements), warnings.Add));
        return string.Join('\n', warnings);
    });

    [UnmanagedCallersOnly(EntryPoint = "hpcse_create")]
    public static Status Create(
        double baseMva, CBus* buses, int busCount, CBranch* branches, int branchCount, CMeter* meters, int meterCount,
        long* handle) => Do(() =>
    {
        var network = new Network(baseMva, Items(buses, busCount).ToArray().Select((bus, i) => bus.ToBus(i)),
            Items(branches, branchCount).ToArray().Select(branch => branch.ToBranch()));
        var scan = new Scan(network, Items(meters, meterCount).ToArray().Select((meter, k) => meter.ToMeasurement(k)));
        *Required(handle) = Register(scan);
    });

    [UnmanagedCallersOnly(EntryPoint = "hpcse_size")]
    public static Status Size(long handle, CSizes* sizes) => Do(() => *Required(sizes) = CSizes.Of(Resolve<Scan>(handle)));

    [UnmanagedCallersOnly(EntryPoint = "hpcse_values")]
    public static Status Values(long handle, double* values) => Do(() =>
    {
        double[] own = Resolve<Scan>(handle).CopyValues();
        own.CopyTo(Items(values, own.Length));
    });

    [UnmanagedCallersOnly(EntryPoint = "hpcse_name")]
    public static Status Name(long handle, Kind kind, int index) => Say(() => (Resolve<Scan>(handle), kind) switch
    {
        (var scan, Kind.Bus) when (uint)index < scan.Network.Buses.Length => scan.Network.Buses[index].Id,
        (var scan, Kind.Branch) when (uint)index < scan.Network.Branches.Length => scan.Network.BranchId(index),
        (var scan, Kind.Meter) when (uint)index < scan.Measurements.Length => scan.Measurements[index].Id,
        _ => throw new ArgumentException($"The case has no item {index} of kind {(int)kind}."),
    });

    [UnmanagedCallersOnly(EntryPoint = "hpcse_prepare")]
    public static Status Prepare(long handle, COptions* options, long* estimator) => Do(() =>
        *Required(estimator) = Register(new Prepared(Resolve<Scan>(handle), options == null ? default : *options)));

    [UnmanagedCallersOnly(EntryPoint = "hpcse_estimate")]
    public static Status Estimate(long handle, double* values, double* voltages, double* angles, CSummary* summary) =>
        Use(handle, new Scans(1, values, voltages, angles, summary), static (own, scan) => own.Estimate(scan, track: false));

    [UnmanagedCallersOnly(EntryPoint = "hpcse_track")]
    public static Status Track(long handle, double* values, double* voltages, double* angles, CSummary* summary) =>
        Use(handle, new Scans(1, values, voltages, angles, summary), static (own, scan) => own.Estimate(scan, track: true));

    [UnmanagedCallersOnly(EntryPoint = "hpcse_batch")]
    public static Status Batch(long handle, int count, double* values, double* voltages, double* angles, CSummary* summaries) =>
        Use(handle, new Scans(count, values, voltages, angles, summaries), static (own, scans) => own.Batch(scans));

    [UnmanagedCallersOnly(EntryPoint = "hpcse_flows")]
    public static Status Flows(long handle, BranchFlow* flows) =>
        Use(handle, (nint)flows, static (own, flows) => own.WriteFlows((BranchFlow*)flows));

    [UnmanagedCallersOnly(EntryPoint = "hpcse_residuals")]
    public static Status Residuals(long handle, CResidual* residuals) =>
        Use(handle, (nint)residuals, static (own, residuals) => own.WriteResiduals((CResidual*)residuals));

    [UnmanagedCallersOnly(EntryPoint = "hpcse_explain")]
    public static Status Explain(long handle) => Say(() => Resolve<Prepared>(handle).Explain());

    [UnmanagedCallersOnly(EntryPoint = "hpcse_free")]
    public static Status Free(long handle) => Do(() => Release(handle));

    [UnmanagedCallersOnly(EntryPoint = "hpcse_message")]
    public static byte* LastMessage() => Message;

    // The arguments are passed along, not captured, so that a call allocates nothing.
    private static Status Use<T>(long handle, T arguments, Action<Prepared, T> call) =>
        Guard((handle, arguments, call), static state =>
        {
            state.call(Resolve<Prepared>(state.handle), state.arguments);
            return "";
        });
}
