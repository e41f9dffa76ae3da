using System.Text;
using Tandem.Script.Diagnostics;
using Tandem.Script.Modules;

namespace Tandem.Script.Checks;

/// <summary>One place where a script names a variable, a select or a keyword.</summary>
/// <param name="Key">What stands in a variable's parentheses; empty if nothing does.</param>
/// <param name="Holder">The span of the expression that it is, or of the string that holds it.</param>
internal sealed record Mention(string Written, string Name, string Key, SourceSpan Holder)
{
    /// <summary>Null if no loaded module declares the name.</summary>
    public Declaration? Declaration { get; init; }

    /// <summary>Each transformation's name, with its declaration if there is one.</summary>
    public IReadOnlyList<(string Name, Declaration? Declaration)> Transformations { get; init; } = [];

    /// <summary>The key, cut up as a format.</summary>
    public IReadOnlyList<FormatPart> KeyParts { get; init; } = [];

    /// <summary>The variables in its key, its index and the arguments of its transformations, at any depth.</summary>
    public IReadOnlyList<Mention> Nested { get; init; } = [];

    /// <summary>The same for all spellings of one variable. A name that nothing declares is an AVP's.</summary>
    public string Slot => Declaration is null ? SlotOf("avp", Name) : SlotOf(Name, Key);

    /// <summary>Its own place, where that can be told from the line; else its holder's.</summary>
    public SourceSpan Span
    {
        get
        {
            ReadOnlySpan<byte> line = Holder.File.Line(Holder.Line);
            byte[] written = Encoding.UTF8.GetBytes(Written);
            int offset = line[Math.Min(Holder.Column - 1, line.Length)..].IndexOf(written);
            return offset >= 0 && offset < Holder.Length
                ? Holder with { Column = Holder.Column + offset, Length = written.Length }
                : Holder;
        }
    }

    public static string SlotOf(string name, string key) =>
        $"{name}({(key is ['s' or 'i', ':', .. var untyped] ? untyped : key).ToLowerInvariant()})";

    public IEnumerable<T> Traits<T>()
        where T : TraitAttribute => Declaration?.Traits.OfType<T>() ?? [];

    public bool Has<T>()
        where T : TraitAttribute => Traits<T>().Any();
}

/// <summary>A piece of a format: either text or a variable.</summary>
internal readonly record struct FormatPart(string? Text, Mention? Variable);
