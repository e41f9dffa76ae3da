namespace Tandem.Modules.WebSocket;

/// <summary>Sends a frame over a connection that has been silent, and closes it if a ping gets no answer.</summary>
internal sealed class KeepAlive(SipConnection connection, Opcode opcode, long interval, byte[] payload) : TimerEntry
{
    private EventLoop Loop => connection.Link.Loop;

    /// <summary>Call these two on the connection's loop.</summary>
    public void Start() => Loop.Timers.Schedule(this, interval);

    public void Stop() => Loop.Timers.Cancel(this);

    protected internal override void OnTimer()
    {
        long left = connection.HeardAt + interval - Loop.Now;
        if (left <= 0 && connection.WebSocket!.AwaitsPong)
        {
            connection.Close();
            return;
        }

        if (left <= 0)
        {
            connection.WebSocket!.Send(opcode, payload);
        }

        Loop.Timers.Schedule(this, left > 0 ? left : interval);
    }
}
