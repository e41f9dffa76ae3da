using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;

namespace Tandem.Modules.WebSocket;

/// <summary>Reads the request that opens a WebSocket, and writes what its answer must hold (RFC 6455 4.2).</summary>
internal static class Handshake
{
    public static ReadOnlySpan<byte> ProtocolLine => "Sec-WebSocket-Protocol: sip\r\n"u8;

    public static ReadOnlySpan<byte> VersionLine => "Sec-WebSocket-Version: 13\r\n"u8;

    /// <summary>The code that refuses it and why, or null.</summary>
    public static (int Code, string Fault)? Check(Message request)
    {
        if (request.IndexOf("Sec-WebSocket-Version"u8) >= 0 && !Lists(request, "Sec-WebSocket-Version"u8, "13"u8))
        {
            return (426, "it asks for another version than 13");
        }

        string? missing = request switch
        {
            _ when !request[request.MethodName].SequenceEqual("GET"u8) => "the method GET",
            _ when !Lists(request, "Upgrade"u8, "websocket"u8) => "Upgrade: websocket",
            _ when !Lists(request, "Connection"u8, "upgrade"u8) => "Connection: Upgrade",
            _ when request.IndexOf("Host"u8) < 0 => "Host",
            _ when request.IndexOf("Sec-WebSocket-Version"u8) < 0 => "Sec-WebSocket-Version",
            _ when ValueOf(request, "Sec-WebSocket-Key"u8).IsEmpty => "Sec-WebSocket-Key",
            _ when !Lists(request, "Sec-WebSocket-Protocol"u8, "sip"u8) => "Sec-WebSocket-Protocol: sip",
            _ => null,
        };
        return missing is null ? null : (400, $"it lacks {missing}");
    }

    [SuppressMessage("Security", "CA5350", Justification = "RFC 6455 gives SHA-1, and no secret depends on it.")]
    public static void WriteAcceptance(Message request, MessageWriter headers)
    {
        ReadOnlySpan<byte> key = ValueOf(request, "Sec-WebSocket-Key"u8);
        byte[] proof = SHA1.HashData([.. key, .. "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"u8]);
        headers.Write(ProtocolLine);
        headers.Write("Upgrade: websocket\r\nConnection: upgrade\r\nSec-WebSocket-Accept: "u8);
        headers.WriteLine(Text.From(Convert.ToBase64String(proof)).Span);
    }

    public static ReadOnlySpan<byte> ValueOf(Message request, ReadOnlySpan<byte> name) =>
        request.IndexOf(name) is >= 0 and var index ? request[request.Headers[index].Value] : default;

    private static bool Lists(Message request, ReadOnlySpan<byte> name, ReadOnlySpan<byte> wanted)
    {
        for (int index = request.IndexOf(name); index >= 0; index = request.IndexOf(name, index))
        {
            ReadOnlySpan<byte> list = request[request.Headers[index].Value];
            foreach (Range item in list.Split((byte)','))
            {
                if (AsciiText.EqualsIgnoreCase(list[item].Trim(" \t"u8), wanted))
                {
                    return true;
                }
            }
        }

        return false;
    }
}
