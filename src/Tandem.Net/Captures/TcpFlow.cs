using System.Text;
using System.Text.RegularExpressions;

namespace Tandem.Net;

/// <summary>One direction of a captured connection: puts its segments in order, and cuts them into SIP messages.</summary>
/// <param name="next">The sequence number of the first byte that is awaited.</param>
internal sealed partial class TcpFlow(
    Endpoint source, Endpoint destination, uint next, Action<TcpFlow, WireEventKind, byte[]> emit)
{
    /// <summary>With more segments than this behind a hole, the hole is taken never to be filled.</summary>
    public const int MaxEarly = 64;

    private const int MaxMessage = 65_535;

    private readonly List<(uint Sequence, ReadOnlyMemory<byte> Data)> _early = [];
    private readonly uint _first = next;
    private uint _next = next;
    private uint _acknowledged = next;
    private byte[] _partial = [];
    private FrameProgress _progress;
    private State _state;

    private enum State
    {
        /// <summary>No message has begun yet.</summary>
        Fresh,
        InStep,

        /// <summary>It was said that bytes are passed over, and the start of a message is sought.</summary>
        Seeking,
        Encrypted,
    }

    public Endpoint Source => source;

    public Endpoint Destination => destination;

    public int HeldBytes => _partial.Length + _early.Sum(segment => segment.Data.Length);

    public bool BeganAt(uint sequence) => sequence == _first;

    public void Add(uint sequence, ReadOnlyMemory<byte> data)
    {
        if (!data.IsEmpty && _state != State.Encrypted)
        {
            int place = _early.FindLastIndex(held => Distance(held.Sequence, sequence) >= 0);
            _early.Insert(place + 1, (sequence, data));
            Drain(skipsHoles: false);
        }
    }

    /// <summary>What the other end has got is not sent again, so a hole below this stays.</summary>
    public void Acknowledge(uint sequence)
    {
        _acknowledged = Distance(_acknowledged, sequence) > 0 ? sequence : _acknowledged;
        Drain(skipsHoles: false);
    }

    /// <summary>No more will come.</summary>
    public void End()
    {
        Drain(skipsHoles: true);
        if (_partial.Length > 0)
        {
            LoseStep();
        }
    }

    // Sequence numbers wrap around.
    private static int Distance(uint from, uint to) => (int)(to - from);

    private static bool IsTlsRecord(ReadOnlySpan<byte> data) => data is [>= 20 and <= 23, 3, <= 4, ..];

    [GeneratedRegex(@"^(?:SIP/2\.0 \d{3}|[A-Z]{1,32} \S{1,2048} SIP/2\.0\r?$)", RegexOptions.Multiline)]
    private static partial Regex StartLine();

    private void Drain(bool skipsHoles)
    {
        while (_early is [var (sequence, data), ..])
        {
            if (Distance(_next, sequence) > 0)
            {
                if (!skipsHoles && _early.Count <= MaxEarly && Distance(sequence, _acknowledged) < 0)
                {
                    return;
                }

                LoseStep();
                _next = sequence;
            }

            _early.RemoveAt(0);
            if ((_next - sequence) is var known && known < data.Length)
            {
                _next = sequence + (uint)data.Length;
                Read(data.Span[(int)known..]);
            }
        }
    }

    private void LoseStep()
    {
        if (_state is State.Fresh or State.InStep)
        {
            _state = State.Seeking;
            emit(this, WireEventKind.Unreadable, []);
        }

        _partial = [];
        _progress = default;
    }

    private void Read(ReadOnlySpan<byte> data)
    {
        if (_state is State.Fresh or State.Seeking && IsTlsRecord(data))
        {
            _state = State.Encrypted;
            emit(this, WireEventKind.Encrypted, []);
        }

        data = _partial.Length == 0 ? data : (byte[])[.. _partial, .. data];
        _partial = [];
        while (_state != State.Encrypted && !data.IsEmpty && (_state == State.InStep || FindStep(ref data)))
        {
            Frame frame = Framing.Sip.Find(data, MaxMessage, ref _progress);
            switch (frame.Kind)
            {
                case FrameKind.Partial or FrameKind.AwaitsContinue:
                    _partial = data.ToArray();
                    return;
                case FrameKind.Bad:
                    LoseStep();
                    return;
                case FrameKind.Message:
                    emit(this, WireEventKind.Data, data[..frame.Length].ToArray());
                    break;
                case FrameKind.KeepAlive:
                    emit(this, WireEventKind.Data, "\r\n\r\n"u8.ToArray());
                    break;
            }

            data = data[frame.Consumed..];
        }
    }

    /// <summary>Drops what comes before a start line. False if there is none yet.</summary>
    private bool FindStep(ref ReadOnlySpan<byte> data)
    {
        Match start = StartLine().Match(Encoding.Latin1.GetString(data));
        ReadOnlySpan<byte> skipped = (start.Success ? data[..start.Index] : data).Trim("\r\n"u8);
        if (!start.Success && _state == State.Fresh && !skipped.Contains((byte)'\n') && data.Length < MaxMessage)
        {
            // The first line may come in pieces.
            _partial = data.TrimStart("\r\n"u8).ToArray();
            return false;
        }

        if (!skipped.IsEmpty)
        {
            LoseStep();
        }

        data = data[start.Index..];
        _state = start.Success ? State.InStep : _state;
        return start.Success;
    }
}
