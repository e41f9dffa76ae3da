using System.Globalization;
using System.Text;

namespace Tandem.Proxy.Rpc;

/// <summary>Writes an answer in Kamailio's layout, since scripts cut it up with <c>grep</c> and <c>awk</c>.</summary>
internal sealed class JsonAnswer(bool isPretty)
{
    private readonly StringBuilder _text = new();

    public static byte[] Result(JsonRequest request, RpcValue result, bool isPretty) =>
        new JsonAnswer(isPretty).Spell(request, "result", result);

    public static byte[] Error(JsonRequest request, RpcException fault, bool isPretty) => new JsonAnswer(isPretty)
        .Spell(request, "error", new RpcStruct { { "code", fault.Code }, { "message", fault.Message } });

    /// <summary>A result without its envelope.</summary>
    public static string Value(RpcValue result)
    {
        var answer = new JsonAnswer(isPretty: false);
        answer.Write(result, 0);
        return answer._text.ToString();
    }

    private byte[] Spell(JsonRequest request, string name, RpcValue outcome)
    {
        var answer = new RpcStruct { { "jsonrpc", "2.0" }, { name, outcome } };
        if (request.Id is { } id)
        {
            answer.Add("id", new Verbatim(id));
        }

        Write(answer, 0);
        return Encoding.UTF8.GetBytes(_text.ToString());
    }

    private void Write(RpcValue value, int depth)
    {
        switch (value)
        {
            case RpcStruct members:
                WriteObject(members.Members, depth);
                break;
            case RpcNone:
                WriteObject([], depth);
                break;
            case RpcSequence sequence:
                Write(sequence.Items is [.., var last] ? last : RpcValue.None, depth);
                break;
            case RpcArray list:
                WriteArray(list.Items, depth);
                break;
            case RpcText text:
                WriteString(text.ToString());
                break;
            case RpcBoolean truth:
                _text.Append(truth.Truth ? "true" : "false");
                break;
            case RpcNull:
            case RpcReal real when !double.IsFinite(real.Number):
                _text.Append("null");
                break;
            default:
                _text.Append(value);
                break;
        }
    }

    private void WriteObject(List<(string Name, RpcValue Value)> members, int depth)
    {
        _text.Append('{');
        for (int i = 0; i < members.Count; i++)
        {
            _text.Append(i > 0 ? "," : "");
            BreakLine(depth + 1);
            WriteString(members[i].Name);
            _text.Append(isPretty ? ":\t" : ":");
            Write(members[i].Value, depth + 1);
        }

        BreakLine(depth);
        _text.Append('}');
    }

    private void WriteArray(List<RpcValue> items, int depth)
    {
        _text.Append('[');
        for (int i = 0; i < items.Count; i++)
        {
            _text.Append(i == 0 ? "" : isPretty ? ", " : ",");
            Write(items[i], depth + 1);
        }

        _text.Append(']');
    }

    private void WriteString(string text)
    {
        _text.Append('"');
        foreach (char letter in text)
        {
            _ = letter switch
            {
                '"' or '\\' => _text.Append('\\').Append(letter),
                '\n' => _text.Append("\\n"),
                '\r' => _text.Append("\\r"),
                '\t' => _text.Append("\\t"),
                < ' ' => _text.Append(CultureInfo.InvariantCulture, $"\\u{(int)letter:x4}"),
                _ => _text.Append(letter),
            };
        }

        _text.Append('"');
    }

    private void BreakLine(int depth)
    {
        if (isPretty)
        {
            _text.Append('\n').Append('\t', depth);
        }
    }

    private sealed class Verbatim(string json) : RpcValue
    {
        public override string ToString() => json;
    }
}
