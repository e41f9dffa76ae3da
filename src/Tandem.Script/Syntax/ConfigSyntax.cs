using System.Text;
using Tandem.Script.Diagnostics;

namespace Tandem.Script.Syntax;

/// <summary>A whole config with its includes, in the order written.</summary>
/// <param name="Defines">Each define's text at the end of the file; null for one without a value.</param>
/// <param name="Skipped">The text that conditional directives left out.</param>
internal sealed record ConfigSyntax(
    IReadOnlyList<ItemSyntax> Items,
    IReadOnlyDictionary<string, byte[]?> Defines,
    IReadOnlyList<ReadOnlyMemory<byte>> Skipped);

internal abstract record ItemSyntax(SourceSpan Span);

internal enum AtomKind
{
    /// <summary>Also <c>yes</c>, <c>off</c> and their like, as 1 and 0.</summary>
    Number,
    String,

    /// <summary>Unquoted text such as <c>udp:10.0.0.1:5060</c>, with its defines replaced.</summary>
    Bare,
}

/// <summary>One value of a setting. <c>Text</c> of a number is its decimal form.</summary>
internal sealed record Atom(AtomKind Kind, byte[] Text, long Number, SourceSpan Span)
{
    public override string ToString() => Encoding.UTF8.GetString(Text);
}

/// <summary>
/// A core parameter. <c>listen=udp:a:1 advertise b:2 name "c"</c> has five values, and the block form
/// <c>socket = { bind = a; name = "c"; }</c> has its keys and values in turn. The span is the name's.
/// </summary>
internal sealed record SettingSyntax(string Name, IReadOnlyList<Atom> Values, SourceSpan Span) : ItemSyntax(Span);

/// <summary><c>group.name = value desc "text"</c>; <c>GroupId</c> is the number in <c>group[1].name</c>.</summary>
internal sealed record CustomParameterSyntax(
    string Group, int? GroupId, string Name, Atom Value, string? Description, SourceSpan Span) : ItemSyntax(Span);

/// <summary>One name of <c>flags a:1, b;</c> or <c>avpflags a;</c>.</summary>
internal sealed record FlagSyntax(string Name, int? Bit, bool IsAvpFlag, SourceSpan Span) : ItemSyntax(Span);

/// <summary>The span is the path's.</summary>
internal sealed record LoadModuleSyntax(Atom Path, Atom? Options, SourceSpan Span) : ItemSyntax(Span);

/// <summary><c>Expands</c> marks <c>modparamx</c>, whose strings are formats.</summary>
internal sealed record ModParamSyntax(Atom Module, Atom Name, Atom Value, bool Expands, SourceSpan Span)
    : ItemSyntax(Span);

/// <summary>The kinds of routing block. An unnamed <c>route</c> or <c>onreply_route</c> is the main one.</summary>
internal enum BlockKind
{
    RequestRoute,
    Route,
    BranchRoute,
    FailureRoute,
    ReplyRoute,
    OnReplyRoute,
    OnSendRoute,
    EventRoute,
}

/// <summary>A routing block. <c>Name</c> is empty when it has none. The span is that of its heading.</summary>
internal sealed record RouteSyntax(BlockKind Kind, string Name, IReadOnlyList<Statement> Body, SourceSpan Span)
    : ItemSyntax(Span)
{
    /// <summary>A hash of the body's tokens.</summary>
    internal int Digest { get; init; }
}
