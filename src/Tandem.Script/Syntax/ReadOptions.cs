using Tandem.Script.Modules;
using Tandem.Script.Values;

namespace Tandem.Script.Syntax;

/// <summary>Gives the text of the variable that starts a text, as it is while a config is read.</summary>
/// <param name="length">The bytes that the variable takes.</param>
internal delegate Parsed<byte[]> ReadVariable(Text text, IReadOnlyDictionary<string, byte[]?> defines, out int length);

/// <summary>What a config is read with: the outside world, and the preprocessor's command-line flags.</summary>
internal sealed record ReadOptions
{
    /// <summary>Gives a file's bytes, or null when there is none. It may throw as the file system does.</summary>
    public required Func<string, byte[]?> ReadFile { get; init; }

    public Func<string, string?> GetEnvironment { get; init; } = _ => null;

    /// <summary>For the variables of modules in a <c>#!subst</c>. Without it they have no value.</summary>
    public ReadVariable? ReadVariable { get; init; }

    /// <summary>Each <c>-A NAME</c> or <c>-A NAME=VALUE</c>.</summary>
    public IReadOnlyList<string> Defines { get; init; } = [];

    public IReadOnlyList<string> Subst { get; init; } = [];

    public IReadOnlyList<string> SubstDef { get; init; } = [];

    public IReadOnlyList<string> SubstDefs { get; init; } = [];

    /// <summary>What flags put before the config's own items, which may override them.</summary>
    public IReadOnlyList<ItemSyntax> Before { get; init; } = [];

    /// <summary>What flags put after the config's own items, and so override them.</summary>
    public IReadOnlyList<ItemSyntax> After { get; init; } = [];

    /// <summary>Gets the config's text piece by piece, with includes in place and conditionals decided.</summary>
    public Action<ReadOnlySpan<byte>>? Print { get; init; }
}
