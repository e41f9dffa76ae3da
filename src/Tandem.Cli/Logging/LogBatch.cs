using Tandem.Sip;

namespace Tandem.Cli.Logging;

/// <summary>Spelled entries, end to end, each with its syslog priority.</summary>
internal sealed class LogBatch
{
    private readonly MessageWriter _bytes = new();
    private readonly List<(int Priority, int Start, int Length)> _entries = [];

    public ReadOnlySpan<byte> Bytes => _bytes.Written;

    public int Count => _entries.Count;

    public int PriorityOf(int index) => _entries[index].Priority;

    public ReadOnlySpan<byte> LineOf(int index) => Bytes.Slice(_entries[index].Start, _entries[index].Length);

    public void Add(int priority, ReadOnlySpan<byte> line)
    {
        _entries.Add((priority, _bytes.Length, line.Length));
        _bytes.Write(line);
    }

    public void Clear()
    {
        _bytes.Clear();
        _entries.Clear();
    }
}
