namespace Tandem.Modules.Keepalive;

/// <summary>The values are those that scripts and commands see.</summary>
internal enum DestinationState
{
    Unknown,
    Up,
    Down,
}

/// <summary>A URI that is pinged. One worker pings it, and any thread may read it.</summary>
/// <param name="owner">Who asked for it.</param>
internal sealed class Destination(Text uri, string owner)
{
    private volatile DestinationState _state;

    public Text Uri => uri;

    public string Owner => owner;

    public DestinationState State => _state;

    /// <summary>Failed pings in a row.</summary>
    public int Failures { get; set; }

    /// <summary>On the pinging worker's clock.</summary>
    public long DueAt { get; set; }

    /// <summary>These three are Unix times, and 0 for never.</summary>
    public long CheckedAt { get; set; }

    public long UpAt { get; private set; }

    public long DownAt { get; private set; }

    /// <summary>It is pinged no more, so nothing could bring it back if it stayed down.</summary>
    public void Forget() => _state = DestinationState.Unknown;

    /// <summary>True if that is a change.</summary>
    public bool Report(bool isUp, long now)
    {
        DestinationState before = _state;
        _state = isUp ? DestinationState.Up : DestinationState.Down;
        (UpAt, DownAt, Failures) = isUp ? (now, DownAt, 0) : (UpAt, now, Failures + 1);
        return _state != before;
    }
}
