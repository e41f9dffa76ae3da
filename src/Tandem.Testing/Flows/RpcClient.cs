using System.Text.Json;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Proxy.Rpc;
using Tandem.Script.Values;
using Tandem.Sip;

namespace Tandem.Testing.Flows;

/// <summary>Runs the command of an <c>rpc</c> step, and gives the answer as JSON-RPC would.</summary>
internal sealed class RpcClient(MemoryServer server)
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan LongestCommand = TimeSpan.FromSeconds(5);
    private static readonly Endpoint Address = new(IpAddress.Loopback, 65_000);

    private byte[]? _answer;

    /// <param name="triesSocket">Whether to go through <c>jsonrpcs</c>, if that listens where flows expect it.</param>
    /// <exception cref="FlowException">The parameters are malformed, or no answer came.</exception>
    public byte[] Call(Block action, bool triesSocket)
    {
        byte[] request = RpcStep.Request(action);
        TimeSpan end = server.Network.Elapsed + LongestCommand;
        server.Network.Sent += Hear;
        try
        {
            if (!triesSocket || !server.Inject(Address, Peers.RpcServer, request))
            {
                CallDirectly(JsonElement.Parse(request));
            }

            while (_answer is null && server.Network.Elapsed < end)
            {
                server.Advance(Tick);
            }
        }
        finally
        {
            server.Network.Sent -= Hear;
        }

        return _answer ?? throw new StuckException(action.Line, "the command was not answered");
    }

    private static byte[] Spell(string name, RpcValue outcome)
    {
        var bytes = new MessageWriter();
        using (var json = new Utf8JsonWriter(bytes))
        {
            Write(new RpcStruct { { name, outcome } }, json);
        }

        return [.. bytes.Written];
    }

    private static void Write(RpcValue value, Utf8JsonWriter json)
    {
        switch (value)
        {
            case RpcStruct or RpcNone:
                json.WriteStartObject();
                foreach ((string name, RpcValue member) in (value as RpcStruct)?.Members ?? [])
                {
                    json.WritePropertyName(name);
                    Write(member, json);
                }

                json.WriteEndObject();
                break;
            case RpcSequence sequence:
                Write(sequence.Items is [.., var last] ? last : RpcValue.None, json);
                break;
            case RpcArray list:
                json.WriteStartArray();
                list.Items.ForEach(item => Write(item, json));
                json.WriteEndArray();
                break;
            case RpcBoolean truth:
                json.WriteBooleanValue(truth.Truth);
                break;
            case RpcNumber:
            case RpcReal real when double.IsFinite(real.Number):
                json.WriteRawValue(value.ToString()!);
                break;
            default:
                json.WriteStringValue((value as RpcText)?.ToString());
                break;
        }
    }

    private void Hear(Endpoint from, Endpoint to, byte[] bytes) => _answer = to == Address ? bytes : _answer;

    private void CallDirectly(JsonElement request)
    {
        RpcValue[] arguments = RpcValue.From(request.GetProperty("params"), Origin.Service) switch
        {
            RpcArray list => [.. list],
            RpcStruct members => [.. members.Select(member => member.Value)],
            var one => [one],
        };
        Worker worker = server.Server.Workers[0];
        var call = new RpcCall(worker, server.Server.Program!, request.GetProperty("method").GetString()!, arguments);
        _ = worker.InvokeAsync(async () =>
        {
            try
            {
                return _answer = Spell("result", await RpcProtocol.InvokeAsync(call));
            }
            catch (RpcException fault)
            {
                return _answer = Spell("error", new RpcStruct { { "code", fault.Code } });
            }
        });
        server.Network.RunUntilIdle();
    }
}
