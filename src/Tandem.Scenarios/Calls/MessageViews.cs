using Tandem.Scenarios.Messages;

namespace Tandem.Scenarios.Calls;

/// <summary>
/// A worker's indexed messages. A call keeps only bytes, and is indexed again if another came between.
/// </summary>
internal sealed class MessageViews
{
    private IndexedMessage _last = new();
    private Call? _lastOwner;

    /// <summary>What has just come.</summary>
    public IndexedMessage Incoming { get; private set; } = new();

    /// <summary>What has just been sent, if a step needs to look into it.</summary>
    public IndexedMessage Sent { get; } = new();

    /// <summary>
    /// While set, <c>[last_X]</c> reads <see cref="Incoming"/>, which the call answers and does not keep.
    /// </summary>
    public bool IsAnsweringIncoming { get; set; }

    public IndexedMessage LastOf(Call call)
    {
        if (IsAnsweringIncoming)
        {
            return Incoming;
        }

        if (_lastOwner != call)
        {
            _last.Load(call.LastReceivedBytes.Bytes);
            _lastOwner = call;
        }

        return _last;
    }

    /// <summary>Makes <see cref="Incoming"/> the call's last message.</summary>
    public void Keep(Call call)
    {
        call.LastReceivedBytes.Set(Incoming.Bytes);
        (_last, Incoming) = (Incoming, _last);
        _lastOwner = call;
    }
}
