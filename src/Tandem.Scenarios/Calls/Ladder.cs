using System.Runtime.CompilerServices;
using Tandem.Scenarios.Messages;

namespace Tandem.Scenarios.Calls;

internal enum Direction : byte
{
    Sent,
    SentAgain,
    Received,
    ReceivedAgain,
}

/// <summary>A call's latest messages, kept in case it fails. Each takes eight bytes and no allocation.</summary>
internal struct Ladder
{
    public const int MaxRungs = 24;

    private Rungs _rungs;
    private long _count;
    private long _startedAt;

    public void Add(Direction direction, ushort label, long now)
    {
        _startedAt = _count == 0 ? now : _startedAt;
        _rungs[(int)(_count++ % MaxRungs)] = new Rung((uint)(now - _startedAt), label, direction);
    }

    public readonly List<string> Lines(LadderLabels labels)
    {
        long first = Math.Max(0, _count - MaxRungs);
        List<string> lines = first == 0 ? [] : [$"{"",11}({first} earlier)"];
        for (long index = first; index < _count; index++)
        {
            Rung rung = _rungs[(int)(index % MaxRungs)];
            string arrow = rung.Direction is Direction.Sent or Direction.SentAgain ? "---->" : "<----";
            string remark = rung.Direction is Direction.SentAgain or Direction.ReceivedAgain ? " (again)" : "";
            lines.Add($"{rung.Milliseconds,6} ms  {arrow} {labels[rung.Label]}{remark}");
        }

        return lines;
    }

    private readonly record struct Rung(uint Milliseconds, ushort Label, Direction Direction);

    [InlineArray(MaxRungs)]
    private struct Rungs
    {
        private Rung _first;
    }
}

/// <summary>Numbers the few methods and status lines that one worker's calls see.</summary>
internal sealed class LadderLabels
{
    private const int MaxLabels = 4096;
    private const int MaxLength = 80;

    private readonly Dictionary<ulong, ushort> _numbers = [];
    private readonly List<string> _labels = ["(one of too many kinds of message)"];

    public string this[ushort number] => _labels[number];

    public ushort NumberOf(ReadOnlySpan<byte> message)
    {
        ReadOnlySpan<byte> label = IndexedMessage.LabelOf(message);

        // Some peers give each response a reason of its own.
        label = _labels.Count < MaxLabels / 2 ? label : IndexedMessage.FirstWord(label);
        ulong print = Fingerprint.Of(label);
        if (!_numbers.TryGetValue(print, out ushort number) && _labels.Count < MaxLabels)
        {
            _numbers[print] = number = (ushort)_labels.Count;
            _labels.Add(ByteText.Decode(label[..Math.Min(label.Length, MaxLength)]));
        }

        return number;
    }
}
