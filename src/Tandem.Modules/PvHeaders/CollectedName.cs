using Tandem.Script.Binding;

namespace Tandem.Modules.PvHeaders;

/// <summary>A header's name as a script gives it.</summary>
/// <param name="Name">Null for a constant that cannot be a name, which Kamailio loads and never finds.</param>
internal readonly record struct CollectedName(string? Name) : IArgument<CollectedName>
{
    public static Parsed<CollectedName> Parse(Text text, Scope scope)
    {
        if (AsciiText.IsToken(text.Span))
        {
            return new CollectedName(text.ToString());
        }

        var refusal = new Refusal(Fault(text));
        return scope.Tolerate(refusal) ? new CollectedName(null) : refusal;
    }

    /// <summary>False, with a line in the log, for text that cannot be a header's name.</summary>
    public static bool Admits(Run run, Text name)
    {
        bool isToken = AsciiText.IsToken(name.Span);
        if (!isToken)
        {
            run.Error(Fault(name));
        }

        return isToken;
    }

    private static string Fault(Text text) => $"`{text}` is not a header's name";
}
