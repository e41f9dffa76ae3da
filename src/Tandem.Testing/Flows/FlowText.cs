using System.Text;
using System.Text.RegularExpressions;

namespace Tandem.Testing.Flows;

/// <summary>The lines of a flow's file, with all that it takes to write them back as they were.</summary>
internal sealed partial class FlowText
{
    public const int MaxBytes = 16 * 1024 * 1024;

    private static readonly Encoding[] Marked = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode];

    // Null without a byte order mark.
    private readonly Encoding? _encoding;
    private readonly string[] _ends;

    /// <exception cref="FlowException">It is too long.</exception>
    public FlowText(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length > MaxBytes)
        {
            throw new FlowException(1, $"a flow cannot have more than {MaxBytes} bytes");
        }

        foreach (Encoding encoding in Marked)
        {
            _encoding = bytes.StartsWith(encoding.Preamble) ? encoding : _encoding;
        }

        bytes = bytes[(_encoding?.Preamble.Length ?? 0)..];
        bytes = _encoding is UnicodeEncoding ? Encoding.UTF8.GetBytes(_encoding.GetString(bytes)) : bytes;
        string[][] lines = [.. LineEnd().Split(Wire.Read(bytes)).Chunk(2)];
        Lines = [.. lines.Select(line => line[0])];
        _ends = [.. lines.Select(line => line.ElementAtOrDefault(1) ?? "")];
    }

    /// <summary>Each character stands for one byte: see <see cref="Wire"/>.</summary>
    public string[] Lines { get; }

    /// <summary>The file with some runs of lines replaced. New lines end as the first line does.</summary>
    /// <param name="edits">In order, and apart. They count lines from 0.</param>
    public byte[] With(IEnumerable<(int Start, int Count, string[] Lines)> edits)
    {
        string usualEnd = _ends[0] == "" ? "\n" : _ends[0];
        List<(string Text, string End)> lines = [.. Lines.Zip(_ends)];
        foreach ((int start, int count, string[] replacement) in edits.Reverse())
        {
            lines.RemoveRange(start, count);
            lines.InsertRange(start, replacement.Select(line => (line, usualEnd)));
        }

        string text = string.Concat(lines.Select(
            (line, index) => line.Text + (line.End == "" && index < lines.Count - 1 ? usualEnd : line.End)));
        byte[] body = _encoding is UnicodeEncoding ? _encoding.GetBytes(Wire.Decode(text)) : Wire.Bytes(text);
        return [.. _encoding?.GetPreamble() ?? [], .. body];
    }

    [GeneratedRegex("(\r\n?|\n)")]
    private static partial Regex LineEnd();
}
