using System.Globalization;
using Tandem.Patterns;
using Tandem.Scenarios.Templates;
using Tandem.Scenarios.Variables;
using Tandem.Scenarios.Xml;

namespace Tandem.Scenarios.Loading;

/// <summary>Reads an element's attributes by type. What nobody asked for gets a warning at the end.</summary>
internal sealed class Attributes(Element element, LoadContext context)
{
    private readonly HashSet<string> _asked = [];

    public Element Element => element;

    public LoadContext Context => context;

    public bool Has(string name) => Text(name) is not null;

    /// <summary>Raw. Of two with one name, the first counts.</summary>
    public string? Text(string name)
    {
        _asked.Add(name);
        return Find(name)?.Value;
    }

    public string RequiredText(string name) => Text(name) ?? throw Lacks(name);

    public double? Number(string name)
    {
        if (Text(name)?.Trim() is not { } text)
        {
            return null;
        }

        if (text.Length == 0)
        {
            context.Warn(PositionOf(name), $"{name} is empty, and is taken for 0");
        }

        return TextValue.Of(ByteText.BytesOf(text), isOutside: false).TryGetNumber(out double number)
            ? number
            : throw Wrong(name, "must be a number");
    }

    public double? Number(string name, double least, double most) =>
        Number(name) is not { } number ? null
        : number >= least && number <= most ? number
        : throw Wrong(name, string.Create(CultureInfo.InvariantCulture, $"must be from {least} to {most}"));

    public bool Flag(string name) => Text(name)?.Trim().ToUpperInvariant() switch
    {
        null or "FALSE" or "0" => false,
        "TRUE" or "1" => true,
        _ => throw WrongChoice(name, ["true", "false"]),
    };

    public T? Choice<T>(string name, params (string Name, T Value)[] choices)
        where T : struct =>
        Text(name) is not { } text ? null
        : Array.FindIndex(choices, choice => choice.Name == text.Trim()) is >= 0 and int found ? choices[found].Value
        : throw WrongChoice(name, [.. choices.Select(choice => choice.Name)]);

    public string[] List(string name) =>
        Text(name)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];

    public Variable? Variable(string name) =>
        Text(name) is { } text ? context.UseVariable(text.Trim(), PositionOf(name)) : null;

    public Variable RequiredVariable(string name) => Variable(name) ?? throw Lacks(name);

    public Variable[] Variables(string name) =>
        [.. List(name).Select(each => context.UseVariable(each, PositionOf(name)))];

    public Template Template(string name) =>
        context.Templates.Parse(new Token(RequiredText(name), PositionOf(name) + name.Length + "=\"".Length));

    public int PositionOf(string name) => Find(name)?.Name.Position ?? element.Position;

    public ScenarioException Lacks(string name) =>
        new($"<{element.Name}> needs the attribute {name}", HelpFor(name)) { Position = element.Position };

    public ScenarioException Wrong(string name, string problem, string? help = null) =>
        new($"{name}=\"{ByteText.Decode(Text(name) ?? "")}\" {problem}", help) { Position = PositionOf(name) };

    public ScenarioException WrongChoice(string name, string[] choices) =>
        Wrong(name, $"must be one of {string.Join(", ", choices)}");

    public void WarnOfTheRest()
    {
        foreach (Token name in element.Attributes.Select(attribute => attribute.Name))
        {
            if (!_asked.Contains(name.Text) && !name.Text.Contains(':') && name.Text != "xmlns")
            {
                string? help = Suggestion.Nearest(name.Text, _asked) is { } meant ? $"did you mean {meant}?" : null;
                context.Warn(
                    name.Position,
                    $"the attribute {ByteText.Decode(name.Text)} means nothing on this <{element.Name}>",
                    help);
            }
        }
    }

    private Xml.Attribute? Find(string name) => element.Attributes.Find(attribute => attribute.Name.Text == name);

    private string? HelpFor(string missing)
    {
        IEnumerable<string> unasked = element.Attributes.Select(attribute => attribute.Name.Text).Except(_asked);
        return Suggestion.Nearest(missing, unasked) is { } slip ? $"is {ByteText.Decode(slip)} a slip for it?" : null;
    }
}
