using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.XmlRpc;

/// <summary>An XML-RPC request.</summary>
internal sealed record MethodCall(string Name, IReadOnlyList<RpcValue> Arguments)
{
    /// <summary>How deep elements may lie in each other.</summary>
    public const int MaxDepth = 32;

    // With no DTD there is no entity but XML's own five, and nothing to fetch.
    private static readonly XmlReaderSettings Reading =
        new() { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null };

    private static CultureInfo Invariant => CultureInfo.InvariantCulture;

    /// <param name="doublesLineEnds">Whether two LFs in a string stand for CRLF.</param>
    /// <exception cref="RpcException">It is no such request.</exception>
    public static MethodCall Parse(byte[] document, bool doublesLineEnds)
    {
        XElement root = Load(document);
        if (root.Name != "methodCall")
        {
            throw new RpcException(400, "Root Element Is Not methodCall");
        }

        string name = root.Element("methodName")?.Value ?? throw new RpcException(400, "Method Name Not Found");
        IEnumerable<XElement> values = root.Elements("params").Elements("param").Elements("value");
        return new MethodCall(name, [.. values.Select(value => Read(value, doublesLineEnds))]);
    }

    private static XElement Load(byte[] document)
    {
        try
        {
            // The depth is checked before a tree is made.
            using (XmlReader scan = XmlReader.Create(new MemoryStream(document), Reading))
            {
                while (scan.Read())
                {
                    if (scan.Depth > MaxDepth)
                    {
                        throw new RpcException(400, $"the document is nested more than {MaxDepth} deep");
                    }
                }
            }

            using XmlReader reader = XmlReader.Create(new MemoryStream(document), Reading);
            return XDocument.Load(reader).Root!;
        }
        catch (Exception fault) when (fault is XmlException or ArgumentException)
        {
            throw new RpcException(400, "Invalid XML-RPC Document");
        }
    }

    private static RpcValue Read(XElement value, bool doublesLineEnds)
    {
        XElement typed = value.Elements().FirstOrDefault() ?? value;
        string text = typed.Value;
        return typed.Name.LocalName switch
        {
            "value" or "string" or "dateTime.iso8601" => ReadText(text, doublesLineEnds),
            "int" or "i4" or "i8" or "boolean" when long.TryParse(text, Invariant, out long whole) => whole,
            "double" when double.TryParse(text, NumberStyles.Float, Invariant, out double real) => real,
            "array" => new RpcArray(typed.Elements("data").Elements().Select(item => Read(item, doublesLineEnds))),
            "struct" => ReadStruct(typed, doublesLineEnds),
            "nil" => RpcValue.None,
            var type => throw new RpcException(400, $"a value of the type {type} cannot be read"),
        };
    }

    private static RpcValue ReadText(string text, bool doublesLineEnds) =>
        Text.From(doublesLineEnds ? text.Replace("\n\n", "\r\n", StringComparison.Ordinal) : text, Origin.Message);

    private static RpcStruct ReadStruct(XElement element, bool doublesLineEnds)
    {
        var members = new RpcStruct();
        foreach (XElement member in element.Elements("member"))
        {
            if (member.Element("name") is { } name && member.Element("value") is { } value)
            {
                members.Add(name.Value, Read(value, doublesLineEnds));
            }
        }

        return members;
    }
}
