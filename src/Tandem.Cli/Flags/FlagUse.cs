using System.Globalization;
using System.Text;
using Tandem.Net;
using Tandem.Script.Diagnostics;
using Tandem.Script.Syntax;

namespace Tandem.Cli.Flags;

/// <summary>A flag as it was typed. Some stand for a line of config, whose faults then point at the flag.</summary>
internal sealed record FlagUse(string Name, string Value)
{
    private SourceSpan Span
    {
        get
        {
            byte[] line = Encoding.UTF8.GetBytes(ToString().ReplaceLineEndings(" "));
            return new SourceSpan(new SourceFile("<command line>", line), 1, 1, line.Length);
        }
    }

    public int Number(int min = 0, int max = int.MaxValue) =>
        int.TryParse(Value, CultureInfo.InvariantCulture, out int number) && number >= min && number <= max
            ? number
            : throw Refuse(max == int.MaxValue ? $"a number from {min}" : $"a number from {min} to {max}");

    public bool Switch() => Value.ToLowerInvariant() switch
    {
        "yes" or "y" or "on" or "1" => true,
        "no" or "n" or "off" or "0" => false,
        _ => throw Refuse("yes or no"),
    };

    public string OneOf(params string[] choices) =>
        choices.Contains(Value, StringComparer.OrdinalIgnoreCase) ? Value : throw Refuse(string.Join(", ", choices));

    /// <summary>Reads <c>[HOST:]PORT</c>, where the host is an address, <c>localhost</c> or <c>*</c>.</summary>
    public Endpoint LocalEndpoint()
    {
        int colon = Value.LastIndexOf(':');
        string host = colon < 0 ? "localhost" : Value[..colon];
        host = host switch { "localhost" => "127.0.0.1", "*" => "0.0.0.0", _ => host };
        return host.Contains(':') == host.StartsWith('[')
            && IpAddress.TryParse(host.Trim('[', ']'), out IpAddress address)
            && ushort.TryParse(Value[(colon + 1)..], NumberStyles.None, CultureInfo.InvariantCulture, out ushort port)
                ? new Endpoint(address, port)
                : throw Refuse("a port, or an address and a port such as 127.0.0.1:8080 or [::1]:8080");
    }

    public SettingSyntax Setting(string name, long number) => new(name, [NumberAtom(number)], Span);

    public SettingSyntax Setting(string name, string text) => new(name, [TextAtom(text)], Span);

    public LoadModuleSyntax LoadModule() => new(TextAtom(Value), null, Span);

    /// <summary>Reads <c>module:name:s:text</c> or <c>module:name:i:number</c>.</summary>
    public ModParamSyntax ModParam()
    {
        string[] parts = Value.Split(':', 4);
        Atom value = parts switch
        {
            [_, _, "s" or "S", var text] => TextAtom(text),
            [_, _, "i" or "I", var digits] when long.TryParse(digits, CultureInfo.InvariantCulture, out long number) =>
                NumberAtom(number),
            _ => throw Refuse("module:name:s:text or module:name:i:number"),
        };
        return new ModParamSyntax(TextAtom(parts[0]), TextAtom(parts[1]), value, Expands: false, Span);
    }

    public override string ToString() => $"{Name} {Value}".TrimEnd();

    private CommandException Refuse(string wanted) => new($"`{Name}` takes {wanted}; `{Value}` is not that");

    private Atom TextAtom(string text) => new(AtomKind.String, Encoding.UTF8.GetBytes(text), 0, Span);

    private Atom NumberAtom(long number) =>
        new(AtomKind.Number, Encoding.ASCII.GetBytes(number.ToString(CultureInfo.InvariantCulture)), number, Span);
}
