namespace Tandem.Net;

/// <summary>Hands a connection's frames to its handler. Only a frame that a read ends in is copied.</summary>
internal sealed class FrameReader(Connection connection, ConnectionTimer timer)
{
    private readonly ByteQueue _partial = new(connection.Loop.Connections.Pool);
    private FrameProgress _progress;

    public bool IsInFrame => !_partial.IsEmpty;

    /// <returns>Why the stream cannot be read any further, or null.</returns>
    public string? Read(ReadOnlySpan<byte> data)
    {
        bool wasInFrame = IsInFrame;
        if (wasInFrame)
        {
            _partial.Add(data);
            data = _partial.Span;
        }

        int consumed = Deliver(data, out string? fault);
        if (fault is not null || connection.IsClosed || consumed == data.Length)
        {
            Clear();
            return fault;
        }

        if (wasInFrame)
        {
            _partial.Remove(consumed);
        }
        else
        {
            _partial.Add(data[consumed..]);
        }

        if (consumed > 0 || !wasInFrame)
        {
            timer.Start(TimeLimit.Message);
        }

        return null;
    }

    public void Clear()
    {
        _partial.Clear();
        timer.Stop(TimeLimit.Message);
    }

    private int Deliver(ReadOnlySpan<byte> data, out string? fault)
    {
        ConnectionOptions options = connection.Options;
        int consumed = 0;
        fault = null;
        while (consumed < data.Length && !connection.IsClosed)
        {
            Frame frame = connection.Framing.Find(data[consumed..], options.MaxMessage, ref _progress);
            switch (frame.Kind)
            {
                case FrameKind.Partial or FrameKind.Bad:
                    fault = frame.Fault;
                    return consumed;
                case FrameKind.Message:
                    timer.Stop(TimeLimit.FirstFrame);
                    connection.RaiseMessage(data.Slice(consumed, frame.Length));
                    break;
                case FrameKind.AwaitsContinue:
                    connection.Send("HTTP/1.1 100 Continue\r\n\r\n"u8);
                    break;
                case FrameKind.KeepAlive when options.AnswersKeepAlives:
                    timer.Stop(TimeLimit.FirstFrame);
                    connection.Send("\r\n"u8);
                    break;
            }

            consumed += frame.Consumed;
        }

        return consumed;
    }
}
