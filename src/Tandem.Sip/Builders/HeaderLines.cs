namespace Tandem.Sip;

/// <summary>Header lines that a script or a module hands to a builder.</summary>
internal static class HeaderLines
{
    /// <summary>Writes the lines, and a line end if the last has none, so that the next header stays apart.</summary>
    public static void Write(ReadOnlySpan<byte> lines, MessageWriter writer)
    {
        writer.Write(lines);
        if (!lines.IsEmpty && lines[^1] != '\n')
        {
            writer.WriteLine();
        }
    }
}
