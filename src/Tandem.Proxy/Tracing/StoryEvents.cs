namespace Tandem.Proxy.Tracing;

/// <summary>Something that happened in a call, masked and ready to show.</summary>
/// <param name="AtMs">Since the call's first message.</param>
internal abstract record StoryEvent(long AtMs);

/// <param name="Peer">The other end, with the transport.</param>
internal sealed record StoryMessage(long AtMs, bool IsIncoming, string Peer, string Local, string Text)
    : StoryEvent(AtMs)
{
    public string FirstLine => HeaderDiff.Lines(Text).FirstOrDefault("");

    /// <summary>0 for a request.</summary>
    public int Status { get; init; }

    /// <summary>The number and method of its CSeq.</summary>
    public (long Number, string Method) Sequence { get; init; }

    /// <summary>The branch of its top Via.</summary>
    public string Branch { get; init; } = "";

    public string ToTag { get; init; } = "";

    /// <summary>The same bytes went the same way before.</summary>
    public bool IsRepeat { get; init; }

    /// <summary>The received message that this one passes on; null for one that the server made.</summary>
    public StoryMessage? Original { get; init; }

    /// <summary>How it differs from <see cref="Original"/>, below the first line.</summary>
    public IReadOnlyList<string> Changes { get; init; } = [];

    public bool IsRequest => Status == 0;
}

/// <param name="File">Its place in <see cref="CallStory.Files"/>.</param>
/// <param name="Result">How its condition came out or its function failed; empty if there is nothing to say.</param>
internal sealed record StoryLine(long AtMs, int File, int Line, string Text, string Route, string Result)
    : StoryEvent(AtMs)
{
    /// <summary>Whether the server, and not the script, has just entered its route.</summary>
    public bool StartsRun { get; init; }

    public IReadOnlyList<string> Values { get; init; } = [];

    /// <summary>What its functions found, and then what it did to the message.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];
}

/// <summary>A file of the script, as it was when the call ran.</summary>
internal sealed record StoryFile(string Path, string[] Lines);

/// <summary>A request that went out on a branch of its own, and the last that was heard of it.</summary>
internal sealed record StoryBranch(StoryMessage Request, StoryMessage? Answer, bool IsCancelled);
