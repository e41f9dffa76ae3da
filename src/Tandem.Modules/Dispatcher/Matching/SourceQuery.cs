namespace Tandem.Modules.Dispatcher;

/// <summary>The bits of the mode of <c>ds_is_from_list</c>.</summary>
[Flags]
internal enum MatchMode
{
    AnyPort = 1,
    AnyTransport = 2,
    OnlyUsable = 4,

    /// <summary>A destination that has a socket must have the one where the message arrived.</summary>
    SameSocket = 8,

    /// <summary>Only the address must match, and whichever matches best beyond it is found.</summary>
    Closest = 16,
}

/// <summary>A search for the destination that a message came from, or that a URI names.</summary>
/// <param name="SetId">Null for all sets.</param>
internal readonly record struct SourceQuery(
    int? SetId, MatchMode Mode, int Port, Transport Transport, ListenSocket Socket)
{
    private const int NoMatch = -1;

    /// <summary>The best match, and among equals the first of the table.</summary>
    public Destination? FindIn(DestinationTable table, IpAddress address)
    {
        (RankedDestination Match, int Score) best = (default, NoMatch);
        foreach (RankedDestination candidate in table.At(address))
        {
            Consider(candidate, ref best);
        }

        foreach (RankedDestination candidate in table.Named)
        {
            if (candidate.Destination.Resolved is { } host && host.Addresses.AsSpan().Contains(address))
            {
                Consider(candidate, ref best);
            }
        }

        return best.Score == NoMatch ? null : best.Match.Destination;
    }

    private void Consider(RankedDestination candidate, ref (RankedDestination Match, int Score) best)
    {
        int score = ScoreOf(candidate.Destination);
        if (score > best.Score || (score == best.Score && candidate.Rank < best.Match.Rank))
        {
            best = (candidate, score);
        }
    }

    private int ScoreOf(Destination destination)
    {
        if ((SetId is not null && destination.SetId != SetId)
            || (Mode.HasFlag(MatchMode.OnlyUsable) && !destination.IsUsable)
            || (Mode.HasFlag(MatchMode.SameSocket) && destination.Socket is not null && !HasSocket(destination)))
        {
            return NoMatch;
        }

        bool hasPort = destination.Port == Port;
        bool hasTransport = destination.Transport == Transport;
        if (Mode.HasFlag(MatchMode.Closest))
        {
            return (hasPort ? 1 : 0) + (hasTransport ? 2 : 0) + (HasSocket(destination) ? 4 : 0);
        }

        bool matchesPort = hasPort || destination.Port == 0 || Mode.HasFlag(MatchMode.AnyPort);
        return matchesPort && (hasTransport || Mode.HasFlag(MatchMode.AnyTransport)) ? 0 : NoMatch;
    }

    private bool HasSocket(Destination destination) =>
        destination.Socket is { } own && own.Local == Socket.Local && own.Transport == Socket.Transport;
}
