using Tandem.Proxy.Rpc;
using Tandem.Script.Binding;

namespace Tandem.Modules.CfgRpc;

/// <summary>One parameter, in its group or in an instance, which follows the group until it has a value.</summary>
internal sealed record Setting(RuntimeParameters Parameters, RuntimeParameter Common, int? Id)
{
    public Value Current => (Own ?? Common).Get();

    /// <summary>What to give <see cref="Change"/> to come back to the present state.</summary>
    public Value? Saved => Id is null ? Common.Get() : Own?.Get();

    public bool IsNumber => Common.Initial.IsNumber;

    private RuntimeParameter? Own => Id is null ? null : Parameters.Find(Common.Group, Common.Name, Id);

    /// <summary>An argument as the type that this parameter has.</summary>
    /// <exception cref="RpcException">It cannot be that.</exception>
    public Value Convert(RpcValue argument)
    {
        if (argument is not (RpcText or RpcNumber or RpcReal or RpcBoolean))
        {
            throw new RpcException(400, $"{this} takes a number or a string");
        }

        Text text = argument is RpcText given ? given.Text : Text.From(argument.ToString()!);
        if (!IsNumber)
        {
            return text;
        }

        return Value.TryParseNumber(text.Trim().Span, out long number)
            ? number
            : throw new RpcException(400, $"{this} takes a whole number, not `{text}`");
    }

    /// <param name="value">Null lets an instance follow its group again.</param>
    /// <exception cref="RpcException">The parameter refuses the value.</exception>
    public void Change(Value? value)
    {
        if (value is not { } given)
        {
            Parameters.RemoveValue(Common.Group, Id!.Value, Common.Name);
        }
        else if ((Id is null ? Common : Own) is { } parameter)
        {
            Set(parameter, given);
        }
        else
        {
            var cell = new CustomValue(given);
            Parameters.Add(new RuntimeParameter(Common.Group, Common.Name, Common.Description, cell.Get, cell.Set)
            {
                GroupId = Id,
            });
        }
    }

    public override string ToString() => $"{new GroupName(Common.Group, Id)}.{Common.Name}";

    private static void Set(RuntimeParameter parameter, Value value)
    {
        try
        {
            parameter.Set(value);
        }
        catch (ConfigException fault)
        {
            throw new RpcException(400, fault.Message);
        }
    }
}
