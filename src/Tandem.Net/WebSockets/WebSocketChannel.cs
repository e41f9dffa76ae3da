using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using System.Text.Unicode;

namespace Tandem.Net;

/// <summary>
/// The server's side of RFC 6455 on a connection whose handshake is done. It is read on the connection's loop, and any
/// loop may send.
/// </summary>
internal sealed class WebSocketChannel(Connection connection)
{
    public const int NormalClosure = 1000;

    private const int ProtocolError = 1002;
    private const int InvalidText = 1007;
    private const int TooBig = 1009;

    private readonly ByteQueue _fragments = new(connection.Loop.Connections.Pool);
    private Opcode _messageKind = Opcode.Continuation;
    private long _startedAt;
    private volatile bool _awaitsPong;

    /// <summary>Cuts a stream into whole frames, for <see cref="Read"/>.</summary>
    public static Framing Framing { get; } = new WholeFrames();

    /// <summary>Whether nothing has come since the last ping.</summary>
    public bool AwaitsPong => _awaitsPong;

    /// <summary>Why this side closed it, if the peer broke a rule.</summary>
    public string? Fault { get; private set; }

    /// <summary>Answers a control frame, or adds to a message. That is valid until the loop's next read.</summary>
    /// <returns>A message that is now whole; else nothing.</returns>
    public ReadOnlySpan<byte> Read(ReadOnlySpan<byte> bytes)
    {
        _awaitsPong = false;
        WebSocketFrame.TryRead(bytes, out WebSocketFrame frame);
        if (frame.Fault is { } fault)
        {
            return Fail(ProtocolError, fault);
        }

        if (frame.PayloadLength > (ulong)(MaxMessage - (frame.IsControl ? 0 : _fragments.Length)))
        {
            return Fail(TooBig, $"a message is longer than {MaxMessage} bytes");
        }

        Span<byte> payload = connection.Loop.Connections.MessageBuffer.AsSpan(0, (int)frame.PayloadLength);
        frame.Unmask(bytes, payload);
        switch (frame.Opcode)
        {
            case Opcode.Ping:
                Send(Opcode.Pong, payload);
                return default;
            case Opcode.Pong:
                return default;
            case Opcode.Close:
                Close(NormalClosure, "Normal closure");
                return default;
            default:
                return Join(frame, payload);
        }
    }

    /// <summary>RFC 7118 4.2: what is not UTF-8 goes as binary.</summary>
    public bool Send(ReadOnlySpan<byte> message) => Send(Utf8.IsValid(message) ? Opcode.Text : Opcode.Binary, message);

    public bool Send(Opcode opcode, ReadOnlySpan<byte> payload)
    {
        _awaitsPong |= opcode == Opcode.Ping;
        byte[] frame = ArrayPool<byte>.Shared.Rent(WebSocketFrame.MaxServerHead + payload.Length);
        int head = WebSocketFrame.WriteHead(opcode, payload.Length, frame);
        payload.CopyTo(frame.AsSpan(head));
        bool isSent = connection.Send(frame.AsSpan(0, head + payload.Length));
        ArrayPool<byte>.Shared.Return(frame);
        return isSent;
    }

    /// <summary>Says why, in as much of the reason as fits, and closes the connection.</summary>
    public void Close(int status, string reason)
    {
        Span<byte> payload = stackalloc byte[WebSocketFrame.MaxControlPayload];
        BinaryPrimitives.WriteUInt16BigEndian(payload, (ushort)status);
        Encoding.UTF8.GetEncoder().Convert(reason, payload[2..], flush: true, out _, out int length, out _);
        Send(Opcode.Close, payload[..(2 + length)]);
        connection.Close();
    }

    /// <summary>Gives back what an unfinished message holds.</summary>
    public void Clear() => _fragments.Clear();

    private int MaxMessage => Math.Min(connection.Options.MaxMessage, ConnectionTable.BufferSize);

    private ReadOnlySpan<byte> Join(WebSocketFrame frame, Span<byte> payload)
    {
        bool isFirst = _messageKind == Opcode.Continuation;
        if (isFirst == (frame.Opcode == Opcode.Continuation))
        {
            return Fail(ProtocolError, "the fragments of a message are out of order");
        }

        if (isFirst)
        {
            _messageKind = frame.Opcode;
            _startedAt = connection.Loop.Now;
        }
        else if (connection.Loop.Now - _startedAt > connection.Options.MessageTimeout?.TotalMilliseconds)
        {
            return Fail(ProtocolError, "the fragments of a message took too long");
        }

        if (!frame.IsFinal)
        {
            _fragments.Add(payload);
            return default;
        }

        if (!_fragments.IsEmpty)
        {
            _fragments.Add(payload);
            payload = connection.Loop.Connections.MessageBuffer.AsSpan(0, _fragments.Length);
            _fragments.Span.CopyTo(payload);
            _fragments.Clear();
        }

        bool isText = _messageKind == Opcode.Text;
        _messageKind = Opcode.Continuation;
        return isText && !Utf8.IsValid(payload) ? Fail(InvalidText, "a text message is not UTF-8") : payload;
    }

    private ReadOnlySpan<byte> Fail(int status, string fault)
    {
        Fault = fault;
        Close(status, fault);
        return default;
    }

    // A frame that is to be refused is handed over by its head alone, so that its payload is not waited for.
    private sealed class WholeFrames : Framing
    {
        public override Frame Find(ReadOnlySpan<byte> data, int maxMessage, ref FrameProgress progress)
        {
            if (!WebSocketFrame.TryRead(data, out WebSocketFrame frame))
            {
                return Frame.Partial;
            }

            if (frame.Fault is not null || frame.PayloadLength > (ulong)Math.Min(maxMessage, ConnectionTable.BufferSize))
            {
                return Frame.Message(frame.Length);
            }

            int length = frame.Length + (int)frame.PayloadLength;
            return data.Length < length ? Frame.Partial : Frame.Message(length);
        }
    }
}
