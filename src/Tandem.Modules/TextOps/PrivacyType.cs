using Tandem.Script.Binding;

namespace Tandem.Modules.TextOps;

/// <summary>One of the values that IANA has registered for the Privacy header (RFC 3323).</summary>
internal readonly record struct PrivacyType(Text Name) : IArgument<PrivacyType>
{
    private static readonly string[] Names = ["user", "header", "session", "none", "critical", "id", "history"];

    public static Parsed<PrivacyType> Parse(Text text, Scope scope) =>
        Names.Contains(text.Trim().ToString(), StringComparer.OrdinalIgnoreCase)
            ? new PrivacyType(text.Trim())
            : new Refusal($"`{text}` is not a kind of privacy", $"write one of {string.Join(", ", Names)}");
}
