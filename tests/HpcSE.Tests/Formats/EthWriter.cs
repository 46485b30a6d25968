using System.IO.Compression;
using System.Text;

namespace HpcSE.Tests.Formats;

/// <summary>Writes a two-bus ETH file, following the MAT 5 specification.</summary>
internal sealed class EthWriter(bool bigEndian = false, bool compressed = false)
{
    public Dictionary<string, double[]> Topo { get; } = new()
    {
        ["S_baseMVA"] = [100],
        ["busNumbers"] = [700, 3],
        ["busShuntG"] = [0, 0.02],
        ["busShuntB"] = [0, -2],
        ["FromBusRef"] = [700, 700],
        ["ToBusRef"] = [3, 3],
        ["lineR"] = [0.01, 0],
        ["lineX"] = [0.1, 0.2],
        ["lineShuntB"] = [-0.04, 0],
        ["lineTapRatio"] = [0, 0.95],
        ["linePhaseShift"] = [0, 0],
    };

    public Dictionary<string, double[]> Meas { get; } = new()
    {
        ["BusV"] = [1.02, double.NaN],
        ["BusInjP"] = [double.NaN, -0.5],
        ["BusInjQ"] = [0.1, double.NaN],
        ["LineP_FT"] = [0.3, 0.2],
        ["LineP_TF"] = [double.NaN, -0.2],
        ["LineQ_FT"] = [double.NaN, double.NaN],
        ["LineQ_TF"] = [-0.05, double.NaN],
        ["std_BusV"] = [0.004, double.NaN],
        ["std_BusInjP"] = [0.01, 0.02],
        ["std_BusInjQ"] = [0.03, 0.01],
        ["std_LineP_FT"] = [0.04, 0.05],
        ["std_LineP_TF"] = [0.01, 0.06],
        ["std_LineQ_FT"] = [0.01, 0.01],
        ["std_LineQ_TF"] = [0.07, 0.01],
        ["warning"] = [1],
    };

    public byte[] ToBytes() =>
    [
        .. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124)), .. Short(0x0100), .. Short('M' << 8 | 'I'),
        .. Pack(Struct("meas", Meas)), .. Pack(Struct("topo", Topo)),
    ];

    private byte[] Ordered(byte[] bytes) => bigEndian == BitConverter.IsLittleEndian ? [.. Enumerable.Reverse(bytes)] : bytes;

    private byte[] Short(int value) => Ordered(BitConverter.GetBytes((short)value));

    private byte[] Int(int value) => Ordered(BitConverter.GetBytes(value));

    private byte[] Element(int type, byte[] content) => content.Length is > 0 and <= 4
        ? [.. Int(content.Length << 16 | type), .. content, .. new byte[4 - content.Length]]
        : [.. Int(type), .. Int(content.Length), .. content, .. new byte[-content.Length & 7]];

    private byte[] Matrix(int arrayClass, int rows, string name, byte[] body) => Element(14,
    [
        .. Element(6, [.. Int(arrayClass), .. Int(0)]), .. Element(5, [.. Int(rows), .. Int(1)]),
        .. Element(1, Encoding.ASCII.GetBytes(name)), .. body,
    ]);

    private byte[] Vector(double[] values) => Matrix(6, values.Length, "", values.All(double.IsInteger)
        ? Element(3, [.. values.SelectMany(value => Short((int)value))])
        : Element(9, [.. values.SelectMany(value => Ordered(BitConverter.GetBytes(value)))]));

    private byte[] Struct(string name, Dictionary<string, double[]> fields) => Matrix(2, 1, name,
    [
        .. Element(5, Int(16)),
        .. Element(1, [.. fields.Keys.SelectMany(key => Encoding.ASCII.GetBytes(key.PadRight(16, '\0')))]),
        .. fields.Values.SelectMany(Vector),
    ]);

    private byte[] Pack(byte[] element)
    {
        if (!compressed)
            return element;
        using var packed = new MemoryStream();
        using (var stream = new ZLibStream(packed, CompressionMode.Compress, leaveOpen: true))
            stream.Write(element);
        return [.. Int(15), .. Int((int)packed.Length), .. packed.ToArray()];
    }
}
