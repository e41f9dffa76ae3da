namespace Tandem.Proxy;

/// <summary>One place that a request is to go: the Request-URI and what belongs to it. Its texts end with the run.</summary>
internal struct Target()
{
    public Text Uri { get; set; }

    /// <summary><c>$du</c>: the next hop, if it is not the URI's host.</summary>
    public Text DestinationUri { get; set; }

    /// <summary>The values of a Route header to add, from a registration's Path.</summary>
    public Text Path { get; set; }

    public QValue Q { get; set; } = QValue.Unspecified;

    /// <summary><c>$fs</c>: the socket to send from.</summary>
    public ListenSocket? Socket { get; set; }

    /// <summary>The branch flags.</summary>
    public uint Flags { get; set; }

    /// <summary>The rest describes the registration that it came from.</summary>
    public Text Instance { get; set; }

    public uint RegId { get; set; }

    public Text Ruid { get; set; }

    public Text UserAgent { get; set; }

    public readonly Text NextHop => DestinationUri.IsEmpty ? Uri : DestinationUri;

    /// <summary>A copy that outlives the run.</summary>
    public readonly Target Keep() => this with
    {
        Uri = Kept(Uri),
        DestinationUri = Kept(DestinationUri),
        Path = Kept(Path),
        Instance = Kept(Instance),
        Ruid = Kept(Ruid),
        UserAgent = Kept(UserAgent),
    };

    private static Text Kept(Text text) => text.IsEmpty ? Text.Empty : text.Keep();
}
