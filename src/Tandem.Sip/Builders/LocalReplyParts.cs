namespace Tandem.Sip;

/// <summary>What goes into a reply that the server makes itself. What is left empty is left out.</summary>
internal readonly ref struct LocalReplyParts
{
    public required Message Request { get; init; }

    public required int Code { get; init; }

    /// <summary>Written as given, but a line end in it becomes a space.</summary>
    public ReadOnlySpan<byte> Reason { get; init; }

    /// <summary>Added unless To has a tag already or the code is 100.</summary>
    public ReadOnlySpan<byte> ToTag { get; init; }

    /// <summary>The source address, for the top Via.</summary>
    public ReadOnlySpan<byte> Received { get; init; }

    /// <summary>The source port, for the top Via.</summary>
    public int Rport { get; init; }

    /// <summary>More parameters for the top Via, each after its semicolon.</summary>
    public ReadOnlySpan<byte> ViaParameters { get; init; }

    /// <summary>Whole lines. A body's Content-Type belongs here.</summary>
    public ReadOnlySpan<byte> ExtraHeaders { get; init; }

    /// <summary>The whole line, <c>Server: …</c>, with or without its line end.</summary>
    public ReadOnlySpan<byte> ServerLine { get; init; }

    public ReadOnlySpan<byte> Body { get; init; }
}
