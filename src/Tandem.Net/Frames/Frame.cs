namespace Tandem.Net;

internal enum FrameKind
{
    /// <summary>More bytes are needed.</summary>
    Partial,
    Message,

    /// <summary>Bytes between messages.</summary>
    Padding,

    /// <summary>Padding that ends a keep-alive.</summary>
    KeepAlive,

    /// <summary>An HTTP client waits to be asked for its body.</summary>
    AwaitsContinue,

    /// <summary>The stream cannot be read any further.</summary>
    Bad,
}

/// <summary>What a stream's unread bytes begin with.</summary>
/// <param name="Length">Of the message.</param>
/// <param name="Consumed">The bytes up to the next frame.</param>
internal readonly record struct Frame(FrameKind Kind, int Length, int Consumed, string? Fault = null)
{
    public static Frame Partial => default;

    public static Frame Message(int length, int trailer = 0) => new(FrameKind.Message, length, length + trailer);

    public static Frame Bad(string fault) => new(FrameKind.Bad, 0, 0, fault);

    public static Frame TooLong(int maxMessage) => Bad($"a message is longer than {maxMessage} bytes");
}

/// <summary>What a <see cref="Framing"/> knows of a frame that is not whole yet.</summary>
internal struct FrameProgress
{
    /// <summary>The bytes in which its end, or that of its headers, does not begin.</summary>
    public int Searched { get; set; }

    /// <summary>Its length, or 0 while that is unknown.</summary>
    public int Length { get; set; }

    /// <summary>The bytes of a keep-alive that have come.</summary>
    public int KeepAlive { get; set; }

    /// <summary>Where the next chunk of an HTTP body begins, or 0 if it has none.</summary>
    public int Chunk { get; set; }
}
