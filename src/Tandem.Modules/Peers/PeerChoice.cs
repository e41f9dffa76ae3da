namespace Tandem.Modules.Peers;

/// <summary>The peer that a message last had to do with, and those left to try. It goes with the transaction.</summary>
internal sealed class PeerChoice
{
    private List<PeerUri> _candidates = [];
    private int _next;

    public Peer? Peer { get; private set; }

    /// <summary>Null if the peer was found by its source.</summary>
    public PeerUri? Uri { get; private set; }

    /// <summary>As it was before the first peer, so that an edit for one peer does not reach the next.</summary>
    public Text? RequestUri { get; set; }

    public static PeerChoice? Of(Run run) => run.AttributesIfAny?.StateIfAny<PeerChoice>();

    /// <summary>Makes a peer, or none, what <c>$peer</c> reads. True if there is one.</summary>
    public static bool Expose(Run run, Peer? peer, PeerUri? uri)
    {
        if ((peer is null ? Of(run) : run.Attributes.State<PeerChoice>()) is { } choice)
        {
            choice.Peer = peer;
            choice.Uri = uri;
        }

        return peer is not null;
    }

    public void Load(List<PeerUri> candidates)
    {
        _candidates = candidates;
        _next = 0;
    }

    /// <summary>Passes over those that have gone down since they were loaded.</summary>
    public PeerUri? TakeNext()
    {
        while (_next < _candidates.Count)
        {
            if (_candidates[_next++] is { Health.IsUp: true } uri)
            {
                return uri;
            }
        }

        return null;
    }
}
