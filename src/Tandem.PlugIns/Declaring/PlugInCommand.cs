using System.Text.Json;
using Tandem.Proxy.Rpc;

namespace Tandem.PlugIns;

/// <summary>A management command of a plug-in.</summary>
internal sealed class PlugInCommand(string name, PlugInMethod method, Conversion[] conversions)
{
    private static readonly JsonSerializerOptions Spelling = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        IncludeFields = true,
    };

    /// <exception cref="ConfigException">The method's signature is not that of a command.</exception>
    public static RpcDeclaration Declare(string name, PlugInMethod method)
    {
        if (method.TakesCall)
        {
            throw new ConfigException("a command has no message, so it cannot take a Call");
        }

        var command = new PlugInCommand(name, method, [.. method.Types.Select(Conversions.To)]);
        return new RpcDeclaration(name, "", method.Signature, command.InvokeAsync);
    }

    private async ValueTask<RpcValue> InvokeAsync(object? module, RpcCall call)
    {
        if (!method.Signature.Accepts(call.Count))
        {
            throw new RpcException(400, $"{name} {method.Signature.Demand(call.Count)}");
        }

        object?[] values = [.. Enumerable.Range(0, call.Count).Select(index => Read(call, index))];
        try
        {
            object? result = await method.InvokeAsync((PlugInInstance)module!, values, null, call.Worker.Loop);
            return RpcValue.From(JsonSerializer.SerializeToElement(result, Spelling), Origin.Service);
        }
        catch (Exception fault)
        {
            string reason = PlugInFault.Describe(fault);
            call.Program.Server.Log.Write(LogLevel.Error, ((PlugInInstance)module!).Name, $"{name}: {reason}");
            throw new RpcException(500, fault.Message);
        }
    }

    private object Read(RpcCall call, int index)
    {
        Conversion convert = conversions[Math.Min(index, conversions.Length - 1)];
        string text = call.RpcValue(index) is RpcNumber number ? number.ToString() : call.String(index);
        return convert(Text.From(text)).TryGet(out Boxed argument, out Refusal? refusal)
            ? argument.Value
            : throw new RpcException(400, $"{method.Signature.NameOf(index)} of {name}: {refusal.Message}");
    }
}
