using System.Globalization;
using System.Text;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.XmlRpc;

/// <summary>Writes an XML-RPC response, with its line ends where Kamailio has them.</summary>
internal sealed class MethodResponse
{
    private readonly StringBuilder _xml = new("<?xml version=\"1.0\"?>\n<methodResponse>\n");
    private readonly bool _escapesCr;

    private MethodResponse(bool escapesCr) => _escapesCr = escapesCr;

    public static byte[] Result(RpcValue result, bool escapesCr)
    {
        var response = new MethodResponse(escapesCr);
        response._xml.Append("<params>\n<param>\n<value>");
        response.WriteResult(result);
        return response.Finish("</value>\n</param>\n</params>\n");
    }

    /// <summary>What the script's own success is.</summary>
    public static byte[] Done() =>
        new MethodResponse(escapesCr: false)
            .Finish("<params>\n<param>\n<value><int>1</int></value>\n</param>\n</params>\n");

    public static byte[] Fault(int code, string reason, bool escapesCr)
    {
        var response = new MethodResponse(escapesCr);
        response._xml.Append("<fault>\n<value>\n<struct>\n<member>\n<name>faultCode</name>\n");
        response.WriteValue(code);
        response._xml.Append("\n</member>\n<member>\n<name>faultString</name>\n");
        response.WriteValue(reason);
        return response.Finish("\n</member>\n</struct>\n</value>\n</fault>\n");
    }

    private static IReadOnlyList<RpcValue>? ItemsOf(RpcValue value) =>
        (value as RpcArray)?.Items ?? (value as RpcSequence)?.Items;

    private byte[] Finish(string ending) => Encoding.UTF8.GetBytes($"{_xml}{ending}</methodResponse>");

    private void WriteResult(RpcValue result)
    {
        if (result is RpcSequence { Items: [var only] })
        {
            WriteResult(only);
        }
        else if (ItemsOf(result) is { } items)
        {
            WriteArray(items, after: "\n");
        }
        else if (result is not RpcNone)
        {
            WriteContent(result);
            _xml.Append('\n');
        }
    }

    private void WriteValue(RpcValue value)
    {
        _xml.Append("<value>");
        WriteContent(value);
        _xml.Append("</value>");
    }

    private void WriteContent(RpcValue value)
    {
        switch (value)
        {
            case RpcArray or RpcSequence:
                WriteArray(ItemsOf(value)!, after: "");
                break;
            case RpcStruct members:
                WriteStruct(members);
                break;
            case RpcNumber { Number: >= int.MinValue and <= int.MaxValue }:
                WriteElement("int", value.ToString()!);
                break;

            // XML-RPC's integers have 32 bits, so Kamailio sends a larger one as a double.
            case RpcNumber:
                WriteElement("double", value.ToString()!);
                break;
            case RpcReal real:
                WriteElement("double", real.Number.ToString("F6", CultureInfo.InvariantCulture));
                break;
            case RpcBoolean:
                WriteElement("boolean", value.ToString()!);
                break;
            case RpcNull:
                _xml.Append("<nil/>");
                break;
            default:
                WriteElement("string", value.ToString()!);
                break;
        }
    }

    private void WriteArray(IEnumerable<RpcValue> items, string after)
    {
        _xml.Append("<array><data>\n");
        foreach (RpcValue item in items)
        {
            WriteValue(item);
            _xml.Append(after);
        }

        _xml.Append("</data></array>");
    }

    private void WriteStruct(RpcStruct members)
    {
        _xml.Append("<struct>");
        foreach ((string name, RpcValue value) in members)
        {
            _xml.Append("<member>");
            WriteElement("name", name);
            WriteValue(value);
            _xml.Append("</member>");
        }

        _xml.Append("</struct>");
    }

    private void WriteElement(string name, string text)
    {
        _xml.Append('<').Append(name).Append('>');
        foreach (char letter in text)
        {
            _ = letter switch
            {
                '<' => _xml.Append("&lt;"),
                '&' => _xml.Append("&amp;"),
                '>' when _xml[^1] == ']' => _xml.Append("&gt;"),
                '\r' when _escapesCr => _xml.Append("&#xD;"),

                // XML has no way to spell these, and one phone's odd byte must not spoil a whole list.
                (< ' ' and not ('\t' or '\n' or '\r')) or >= '\uFFFE' => _xml.Append('\uFFFD'),
                _ => _xml.Append(letter),
            };
        }

        _xml.Append("</").Append(name).Append('>');
    }
}
