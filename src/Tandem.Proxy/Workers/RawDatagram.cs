namespace Tandem.Proxy;

/// <summary>The datagram that an event route such as <c>core:msg-received</c> is about.</summary>
internal sealed class RawDatagram : RunState
{
    /// <summary>Empty in any other route.</summary>
    public Text Bytes { get; set; }

    /// <summary>Which way it goes, if it is also what <c>$mb</c> gives, as in <c>network:msg</c>.</summary>
    public Direction? Direction { get; set; }

    public override void Reset()
    {
        Bytes = default;
        Direction = null;
    }
}

internal enum Direction
{
    In,
    Out,
}
