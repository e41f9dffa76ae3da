namespace Tandem.Net;

/// <summary>Takes what is queued on a connection, encrypts it if need be, and gives it to the socket.</summary>
internal sealed class WireWriter(StreamSocket socket, SendQueue queue, ConnectionTimer timer, ConnectionTable table)
{
    /// <summary>What the socket is to take next.</summary>
    public ByteQueue Wire { get; } = new(table.Pool);

    /// <summary>Set while the socket takes no more.</summary>
    public bool IsBlocked { get; set; }

    /// <summary>Whether the queue is sealed and all of it is on the wire.</summary>
    public bool HasTakenLast { get; private set; }

    /// <summary>Fills the empty wire. False if TLS has failed.</summary>
    public bool TryTakeQueue(TlsSession? tls)
    {
        if (HasTakenLast)
        {
            return true;
        }

        HasTakenLast = queue.Take(tls is null ? Wire : table.PlainQueue);
        return tls?.TryEncrypt(table.PlainQueue, HasTakenLast) != false;
    }

    /// <summary>Writes as much as the socket takes. False if that has failed.</summary>
    public bool TryWrite()
    {
        if (Wire.IsEmpty || IsBlocked)
        {
            return true;
        }

        int count = socket.Send(Wire.Span);
        if (count == StreamSocket.Failed)
        {
            return false;
        }

        if (count > 0)
        {
            Wire.Remove(count);
            queue.Settle(Wire.Length);
            timer.Stop(TimeLimit.Sending);
            timer.PutOff(TimeLimit.Idle);
        }

        IsBlocked = !Wire.IsEmpty;
        if (IsBlocked && !timer.IsRunning(TimeLimit.Sending))
        {
            timer.Start(TimeLimit.Sending);
        }

        return true;
    }
}
