using Tandem.Net;
using Tandem.Scenarios.Calls;
using Tandem.Sip;

namespace Tandem.Scenarios.Channels;

/// <summary>A socket or a connection that calls send on, from any worker.</summary>
/// <param name="isForCalls">Whether it was opened for a call, and closes when its last call is done.</param>
internal abstract class Channel(Worker reader, bool isForCalls)
{
    private readonly HashSet<Call> _calls = [];

    public Worker Reader => reader;

    public bool IsForCalls => isForCalls;

    public abstract Transport Transport { get; }

    public abstract Endpoint Local { get; }

    /// <summary>Why a message could not be sent.</summary>
    public abstract string Obstacle { get; }

    /// <summary>The one socket of plain UDP never closes, so it need not know its calls.</summary>
    private bool KnowsCalls => isForCalls || Transport != Transport.Udp;

    public abstract bool TrySend(EventLoop loop, in Endpoint destination, ReadOnlySpan<byte> message);

    public abstract void Close();

    public void Add(Call call)
    {
        call.Channel = this;
        if (KnowsCalls)
        {
            lock (_calls)
            {
                _calls.Add(call);
            }
        }
    }

    public void Remove(Call call)
    {
        call.Channel = null;
        if (KnowsCalls)
        {
            lock (_calls)
            {
                _calls.Remove(call);
            }
        }
    }

    public Call[] Calls()
    {
        lock (_calls)
        {
            return [.. _calls];
        }
    }
}
