namespace Tandem.Proxy;

/// <summary>What became of a nonce that the server itself did not give out.</summary>
internal enum NonceFate
{
    /// <summary>Nothing is known of it.</summary>
    Unknown,
    Accepted,
    Stale,
}

/// <summary>A gateway, by the host and port of its URI. Port 0 stands for none.</summary>
internal readonly record struct GatewayName(string Host, int Port)
{
    public override string ToString() => Port == 0 ? Host : $"{Host}:{Port}";
}

/// <summary>
/// What another server did with the same traffic, for a replay. Where a module is free to choose, it follows this, so
/// that the two can be compared. A server that serves has none.
/// </summary>
internal abstract class Hindsight
{
    /// <summary>The other server's place for a gateway among those it has still to try; null if it does not.</summary>
    public abstract int? TurnOf(Run run, GatewayName gateway);

    /// <summary>A free choice would have fallen on one gateway, and fell on another or on the same.</summary>
    public abstract void NoteChoice(Run run, GatewayName own, GatewayName followed);

    /// <summary>The nonce that this server gave out where the other gave this one; null if there was none.</summary>
    public abstract byte[]? OwnNonceFor(ReadOnlySpan<byte> nonce);

    /// <summary>How the other server judged the nonce of the run's request.</summary>
    public abstract NonceFate FateOfNonce(Run run);

    /// <summary>The seconds for which the other server registered a contact of the run's; null if unknown.</summary>
    public abstract long? SecondsGranted(Run run, ReadOnlySpan<byte> contact);

    /// <summary>A parameter of the Record-Route that the other server gave the run's request; null if unknown.</summary>
    public abstract byte[]? RecordRouteParameter(Run run, string name);

    /// <summary>Puts candidates of one rank, which chance has ordered, in the other server's order.</summary>
    public void Follow<T>(Run run, Span<T> ordered, Func<T, long> rankOf, Func<T, GatewayName> nameOf)
    {
        T[] own = [.. ordered];
        T[] followed = [.. own.OrderBy(rankOf).ThenBy(each => TurnOf(run, nameOf(each)) ?? int.MaxValue)];
        followed.CopyTo(ordered);
        if (own is [var first, var second, ..] && rankOf(first) == rankOf(second))
        {
            NoteChoice(run, nameOf(first), nameOf(followed[0]));
        }
    }
}
