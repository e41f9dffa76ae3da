namespace Tandem.Modules.Acc;

internal enum AccEvent
{
    Answered,
    Missed,
    Acknowledged,
    Requested,
}

/// <summary>What a record says besides what its request does.</summary>
internal readonly ref struct AccRecord
{
    public AccEvent Event { get; init; }

    /// <summary>Three digits, or nothing.</summary>
    public ReadOnlySpan<byte> Code { get; init; }

    public ReadOnlySpan<byte> Reason { get; init; }

    public ReadOnlySpan<byte> ToTag { get; init; }

    /// <summary>The request came from the callee.</summary>
    public bool SwapsTags { get; init; }
}
