using System.Text.Json;
using System.Xml.Linq;
using Tandem.Modules.Jansson;
using Tandem.Modules.Json;
using Tandem.Modules.XmlRpc;
using Tandem.Proxy.Rpc;
using Tandem.Script.Values;

namespace Tandem.Fuzz.Targets;

/// <summary>A document that a script hands to a module: JSON in each syntax, and an XML-RPC request.</summary>
internal sealed class DocumentTarget : Target
{
    private static readonly string[] JsonValues =
        ["0", "-12", "1.5e-7", "true", "null", "\"a\\n\\u00e9\\ud83d\\ude00\"", "[]", "[1,[2]]", "{\"k\":{}}", "'x'"];

    private static readonly string[] XmlValues =
    [
        "plain", "<string>a&lt;&#xD;</string>", "<i4>-1</i4>", "<double>0.5</double>", "<boolean>1</boolean>",
        "<array><data><value/></data></array>", "<struct><member><name>k</name><value>v</value></member></struct>",
    ];

    public override string Words =>
        "{ } [ ] , : \" ' \\ \\u \\ud800 \\u0000 /* */ // \n NaN 1e999 - . 99999999999999999999 \u00ff \0 "
        + "< > </value> <value> & &#0; ]]> <![CDATA[ <!DOCTYPE <?xml encoding='x'?>";

    public override IEnumerable<string> Seeds() =>
    [
        .. from first in JsonValues from second in JsonValues select $"{{\"a\": {first}, \"b\": [{second}]}}",
        .. from first in XmlValues
           from second in XmlValues
           select "<methodCall><methodName>m</methodName><params>"
               + $"<param><value>{first}</value></param><param><value>{second}</value></param></params></methodCall>",
    ];

    public override void Run(byte[] input)
    {
        foreach (JsonSyntax syntax in Enum.GetValues<JsonSyntax>())
        {
            RunJson(new Text(input, Origin.Message), syntax);
        }

        try
        {
            byte[] echo = MethodResponse.Result(new RpcArray(MethodCall.Parse(input, true).Arguments), escapesCr: true);
            Require(XDocument.Load(new MemoryStream(echo)).Root!.Name == "methodResponse");
        }
        catch (RpcException refusal)
        {
            Require(refusal.Code == 400);
        }
    }

    private static void RunJson(Text input, JsonSyntax syntax)
    {
        var arena = new Arena();
        if (!JsonParser.TryParse(input, syntax, arena, out JsonNode? root, out _))
        {
            return;
        }

        JsonPath.Find(root, input);
        JsonLayout layout = syntax == JsonSyntax.Strict ? JsonLayout.Compact : JsonLayout.Padded;
        Text written = JsonWriter.Write(root, layout, arena);
        Require(JsonParser.TryParse(written, syntax, arena, out JsonNode? again, out _));
        Require(JsonWriter.Write(again!, layout, arena) == written);
        if (syntax == JsonSyntax.Strict)
        {
            // The base library agrees that both are JSON.
            var options = new JsonDocumentOptions { MaxDepth = JsonNode.MaxDepth };
            Require(JsonElement.Parse(input.Span, options).ValueKind == JsonElement.Parse(written.Span, options).ValueKind);
        }
    }
}
