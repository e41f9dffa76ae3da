using System.Globalization;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.CfgRpc;

/// <summary>A group of parameters, <c>trunk</c>, or one of its instances, <c>trunk[2]</c>.</summary>
internal readonly record struct GroupName(string Name, int? Id)
{
    /// <exception cref="RpcException">It is neither.</exception>
    public static GroupName Parse(string text) => text.Split('[', ']') switch
    {
        [var name] => new(name, null),
        [var name, var digits, ""]
            when int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int id) => new(name, id),
        _ => throw new RpcException(400, $"`{text}` is not a group; write `group` or `group[number]`"),
    };

    public override string ToString() => Id is null ? Name : $"{Name}[{Id}]";
}
