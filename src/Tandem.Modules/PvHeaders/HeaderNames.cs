using Tandem.Script.Binding;

namespace Tandem.Modules.PvHeaders;

/// <summary>Names of headers between commas. Case and compact forms make no difference.</summary>
internal sealed class HeaderNames(string list) : IArgument<HeaderNames>
{
    private readonly HashSet<string> _names = new(NamesIn(list), HeaderNameComparer.Instance);

    public static Parsed<HeaderNames> Parse(Text text, Scope scope) => new HeaderNames(text.ToString());

    public bool Contains(string name) => _names.Contains(name);

    public override string ToString() => list;

    private static string[] NamesIn(string list) =>
        list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
}
