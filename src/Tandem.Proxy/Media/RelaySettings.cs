namespace Tandem.Proxy.Media;

/// <summary>Which relays that take no new call still get the commands of those that they have.</summary>
internal enum Draining
{
    None,
    All,
    SwitchedOff,
}

/// <summary>What the parameters of a relay's module say. Some may change while the server runs.</summary>
internal sealed class RelaySettings
{
    public const int MaxTimeoutMs = 60_000;
    public const int MaxAttempts = 100;

    /// <summary>The relays of one set that a call may be offered to.</summary>
    public const int MaxQueried = 30;

    /// <summary>How long each attempt waits for its answer.</summary>
    public int TimeoutMs { get; set; } = 1000;

    /// <summary>How often a command is sent.</summary>
    public int Attempts { get; set; } = 5;

    /// <summary>How long a relay that is down is left alone.</summary>
    public int RestSeconds { get; set; } = 60;

    /// <summary>Whether a call that finds all relays down tests them, though their rest is not over.</summary>
    public bool TestsWhenAllAreDown { get; set; }

    public int QueriedLimit { get; set; } = MaxQueried;

    public Draining Draining { get; set; }

    /// <summary>How long a call is remembered after its last command.</summary>
    public int CallSeconds { get; set; } = 3600;

    /// <summary>The address that commands leave from; null leaves it to the system.</summary>
    public IpAddress? Source { get; set; }

    public int? Tos { get; set; }
}
