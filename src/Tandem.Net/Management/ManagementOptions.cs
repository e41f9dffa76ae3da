namespace Tandem.Net;

/// <summary>Who may use a management socket's file, and how long a client may take to read.</summary>
internal sealed record ManagementOptions
{
    public UnixFileMode Mode { get; init; } = Network.OwnerOnly;

    /// <summary>A name or a number; null for the process's own.</summary>
    public string? User { get; init; }

    /// <summary>A name or a number; null for the process's own.</summary>
    public string? Group { get; init; }

    public TimeSpan SendTimeout { get; init; } = TimeSpan.FromSeconds(2);
}
