namespace Tandem.Scenarios.Xml;

/// <summary>A piece of a file's raw text, and its offset there.</summary>
internal sealed record Token(string Text, int Position);

internal sealed record Attribute(Token Name, string Value);

internal sealed class Element(Token name)
{
    public string Name => name.Text;

    public int Position => name.Position;

    public List<Attribute> Attributes { get; } = [];

    public List<Element> Children { get; } = [];

    /// <summary>The first CDATA section.</summary>
    public Token? Data { get; set; }
}
