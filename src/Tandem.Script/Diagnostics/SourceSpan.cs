namespace Tandem.Script.Diagnostics;

/// <summary>A config file as it was read, less a byte-order mark.</summary>
internal sealed record SourceFile(string Path, byte[] Content)
{
    /// <summary>A line without its end; empty if there is none of that number.</summary>
    public ReadOnlySpan<byte> Line(int number)
    {
        foreach (Range line in Content.AsSpan().Split((byte)'\n'))
        {
            if (--number == 0)
            {
                return Content.AsSpan(line).TrimEnd((byte)'\r');
            }
        }

        return [];
    }
}

/// <summary>A place in a file. Line and column count from 1; column and length are in bytes.</summary>
internal readonly record struct SourceSpan(SourceFile File, int Line, int Column, int Length)
{
    public override string ToString() => $"{File.Path}:{Line}:{Column}";
}
