using System.Buffers;

namespace Tandem.Proxy;

/// <summary>Shows an HTTP request that came to a SIP port to the module that takes those.</summary>
internal static class HttpRequests
{
    /// <summary>Its requests are answered in order, even if one parks.</summary>
    public static ulong KeyOf(SipConnection connection) => ((ulong)connection.Id << 1) | 1;

    public static async ValueTask RouteAsync(Run run, ListenSocket socket, Inlet inlet, byte[] request)
    {
        run.CallKey = KeyOf(inlet.Connection!);
        ParseError error = run.Load(WithVia(request, socket, inlet.Source), socket, inlet.Source, acceptsHttp: true);
        if (error == ParseError.None)
        {
            run.Observe();
            if (run.Program.Tcp.AcceptsHttp && !await run.Program.Events.HttpRequestIn.RaiseAsync(run))
            {
                return;
            }
        }

        string reason = error == ParseError.None ? "no module takes it" : error.Describe();
        run.Server.Counters.Malformed.Add(run.Worker);
        run.Complain(LogLevel.Error, $"dropped an HTTP request from {inlet.Source}: {reason}");
        inlet.Connection!.Close();
    }

    // As in Kamailio, a made-up Via lets every function treat it as SIP.
    private static ReadOnlySpan<byte> WithVia(byte[] request, ListenSocket socket, Endpoint source)
    {
        var head = HttpHead.Read(request);
        int headersStart = Array.IndexOf(request, (byte)'\n') + 1;
        var message = new ArrayBufferWriter<byte>(request.Length + 100);
        message.Write(request.AsSpan(0, headersStart));
        message.Write("Via: SIP/2.0/"u8);
        message.Write(socket.Transport.UpperName());
        message.Write(Text.From($" {source}\r\n").Span);
        message.Write(request.AsSpan(headersStart..(head.IsChunked ? head.BodyStart : ^0)));
        if (head.IsChunked)
        {
            var progress = new FrameProgress { Chunk = head.BodyStart };
            HttpChunks.Find(request, request.Length, ref progress, message);
        }

        return message.WrittenSpan;
    }
}
