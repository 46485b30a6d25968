using System.Text;
using System.Text.Unicode;

namespace HpcSE.Formats;

/// <summary>Turns a file into text whose lines end in a line feed.</summary>
internal static class TextDecoder
{
    // UTF-32 comes before UTF-16, whose byte-order mark begins the same way.
    private static readonly Encoding[] Marked = [Encoding.UTF8, Encoding.UTF32, Encoding.Unicode, Encoding.BigEndianUnicode];

    public static string Decode(InputFile file)
    {
        ReadOnlySpan<byte> bytes = file.Bytes;
        if (bytes.StartsWith("PK\x03\x04"u8))
            throw file.Error("this is a workbook or zip archive; save it as CSV, or unpack it");
        string text = Decode(bytes);
        if (text.AsSpan().ContainsAnyInRange('\0', '\b'))
            throw file.Error("this is binary data in no known format; if it is text, save it as UTF-8");
        if (string.IsNullOrWhiteSpace(text))
            throw file.Error("the file is empty");
        return text.Contains('\r') ? text.Replace("\r\n", "\n").Replace('\r', '\n') : text;
    }

    private static string Decode(ReadOnlySpan<byte> bytes)
    {
        foreach (Encoding encoding in Marked)
        {
            if (bytes.StartsWith(encoding.Preamble))
                return encoding.GetString(bytes[encoding.Preamble.Length..]);
        }
        // Numbers and keywords are ASCII in every legacy code page, so the choice of one can only change how names look.
        return (Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!).GetString(bytes);
    }
}
