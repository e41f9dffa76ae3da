using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Ctl;

/// <summary>Answers kamcmd on one address.</summary>
internal sealed class BinrpcProtocol(Server server, ManagementAddress address, CtlModule settings)
    : CtlProtocol(server, address, settings)
{
    private readonly bool _converts = settings.Converts;

    public override string Name => "binrpc";

    public override int Measure(ReadOnlySpan<byte> bytes)
    {
        if (bytes[0] != Binrpc.Magic)
        {
            return bytes.Length;
        }

        return BinrpcHeader.Read(bytes) is { } header && header.BodyLength <= bytes.Length - header.Length
            ? header.Length + (int)header.BodyLength
            : 0;
    }

    public override async ValueTask<ManagementAnswer?> AnswerAsync(byte[] request)
    {
        // An answer is never answered, or two servers could keep each other busy.
        if (request is not [Binrpc.Magic, ..] || BinrpcHeader.Read(request) is not { Kind: PacketKind.Request } header)
        {
            return null;
        }

        try
        {
            if (BinrpcReader.ReadBody(request, header) is not [RpcText method, .. var arguments])
            {
                throw new RpcException(400, "the request does not start with the name of a command");
            }

            IReadOnlyList<RpcValue> results = await RunAsync(method.ToString(), arguments, _converts);
            return new ManagementAnswer(CheckSize(BinrpcWriter.Packet(PacketKind.Reply, header.Cookie, results)));
        }
        catch (RpcException fault)
        {
            return new ManagementAnswer(
                BinrpcWriter.Packet(PacketKind.Fault, header.Cookie, fault.Code, fault.Message));
        }
    }
}
