using Tandem.Script.Diagnostics;
using Tandem.Script.Syntax;

namespace Tandem.Script.Runtime;

/// <summary>A routing block of one program.</summary>
internal sealed class Route(BlockKind kind, string name, SourceSpan span)
{
    public BlockKind Kind => kind;

    /// <summary>Empty for the main request, reply and onsend routes.</summary>
    public string Name => name;

    public SourceSpan Span => span;

    /// <summary>The parameter that names a KEMI function in the place of this event route, which then never runs.</summary>
    public string? SupersededBy { get; set; }

    /// <summary>A hash of its body after the preprocessor, whatever the layout. It holds within one process.</summary>
    internal int Digest { get; init; }

    /// <summary>The position of its first instruction.</summary>
    internal int Entry { get; set; }

    /// <summary>The position at which the rest of a block ends; 0 for a whole route.</summary>
    internal int Fence { get; init; }

    /// <summary>How many temporaries a frame of it holds.</summary>
    internal int Temporaries { get; set; }

    public static string Keyword(BlockKind kind) => kind switch
    {
        BlockKind.RequestRoute => "request_route",
        BlockKind.BranchRoute => "branch_route",
        BlockKind.FailureRoute => "failure_route",
        BlockKind.ReplyRoute => "reply_route",
        BlockKind.OnReplyRoute => "onreply_route",
        BlockKind.OnSendRoute => "onsend_route",
        BlockKind.EventRoute => "event_route",
        _ => "route",
    };

    public override string ToString() => name.Length == 0 ? Keyword(kind) : $"{Keyword(kind)}[{name}]";
}

/// <summary>How a route that the server ran came to its end.</summary>
internal enum RouteEnd
{
    Returned,
    Exited,
    Dropped,
}
