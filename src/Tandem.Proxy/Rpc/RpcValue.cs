using System.Collections;
using System.Globalization;
using System.Text.Json;

namespace Tandem.Proxy.Rpc;

/// <summary>An argument or result of a management command, whichever protocol carries it.</summary>
internal abstract class RpcValue
{
    /// <summary>The result of a command that has nothing to say.</summary>
    public static RpcValue None { get; } = new RpcNone();

    /// <summary>A text that is not there.</summary>
    public static RpcValue Null { get; } = new RpcNull();

    public static implicit operator RpcValue(long number) => new RpcNumber(number);

    public static implicit operator RpcValue(double number) => new RpcReal(number);

    public static implicit operator RpcValue(bool truth) => new RpcBoolean(truth);

    public static implicit operator RpcValue(string text) => new RpcText(Text.From(text, Origin.Service));

    public static implicit operator RpcValue(Text text) => new RpcText(text.Keep());

    public static RpcValue From(JsonElement element, Origin origin)
    {
        switch (element.ValueKind)
        {
            case JsonValueKind.String:
                return new RpcText(Text.From(element.GetString()!, origin));
            case JsonValueKind.Number:
                return element.TryGetInt64(out long whole) ? new RpcNumber(whole) : new RpcReal(element.GetDouble());
            case JsonValueKind.True or JsonValueKind.False:
                return element.GetBoolean();
            case JsonValueKind.Array:
                return new RpcArray(element.EnumerateArray().Select(item => From(item, origin)));
            case JsonValueKind.Object:
                var members = new RpcStruct();
                members.Members.AddRange(
                    element.EnumerateObject().Select(one => (one.Name, From(one.Value, origin))));
                return members;
            default:
                return None;
        }
    }
}

internal sealed class RpcNone : RpcValue
{
    public override string ToString() => "";
}

internal sealed class RpcNull : RpcValue
{
    // What kamcmd shows for one of Kamailio's.
    public override string ToString() => "<null string>";
}

internal sealed class RpcNumber(long number) : RpcValue
{
    public long Number => number;

    public override string ToString() => number.ToString(CultureInfo.InvariantCulture);
}

internal sealed class RpcReal(double number) : RpcValue
{
    public double Number => number;

    public override string ToString() => number.ToString(CultureInfo.InvariantCulture);
}

internal sealed class RpcBoolean(bool truth) : RpcValue
{
    public bool Truth => truth;

    public override string ToString() => truth ? "1" : "0";
}

internal sealed class RpcText(Text text) : RpcValue
{
    public Text Text => text;

    public override string ToString() => text.ToString();
}

internal sealed class RpcArray(params IEnumerable<RpcValue> items) : RpcValue, IEnumerable<RpcValue>
{
    public List<RpcValue> Items { get; } = [.. items];

    public void Add(RpcValue item) => Items.Add(item);

    public IEnumerator<RpcValue> GetEnumerator() => Items.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

/// <summary>Results one after another. As in Kamailio, JSON-RPC carries only the last of them.</summary>
internal sealed class RpcSequence(params IEnumerable<RpcValue> items) : RpcValue
{
    public IReadOnlyList<RpcValue> Items { get; } = [.. items];
}

/// <summary>Named members in order. A name may repeat, as it does in some of Kamailio's answers.</summary>
internal sealed class RpcStruct : RpcValue, IEnumerable<(string Name, RpcValue Value)>
{
    public List<(string Name, RpcValue Value)> Members { get; } = [];

    public void Add(string name, RpcValue value) => Members.Add((name, value));

    public IEnumerator<(string Name, RpcValue Value)> GetEnumerator() => Members.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
