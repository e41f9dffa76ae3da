using System.Text;
using Tandem.Modules;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Syntax;
using Tandem.Testing;
using Tandem.Testing.Replay;
using Tandem.Tests;

namespace Tandem.Cli.Tests.Replay;

/// <summary>
/// Makes a capture of a server that stands in for Kamailio. It has another seed than a replay, and so other branches,
/// nonces and choices.
/// </summary>
internal sealed class Recording : IDisposable
{
    public const string Edge = "198.51.100.1:5060";
    public const string Caller = "198.51.100.2:5060";
    public const string Callee = "198.51.100.3:5060";

    private static readonly string[] Copied = ["Via:", "Record-Route:", "From:", "To:", "Call-ID:", "CSeq:"];

    private readonly MemoryServer _server;

    /// <param name="routes">What follows the usual modules.</param>
    public Recording(string routes, Action<MemoryServer>? prepare = null)
    {
        string[] modules = ["tm", "sl", "rr", "pv", "textops", "siputils", "usrloc", "registrar", "auth", "kex"];
        Config = $"listen={Edge}\n{string.Concat(modules.Select(name => $"loadmodule \"{name}\"\n"))}{routes}";
        _server = new MemoryServer(ModuleCatalog.Parts(), new() { Server = new ServerOptions { Workers = 2, Seed = 99 } });
        _server.Network.StartDate = CaptureWriter.Start;
        _server.Network.Sent += (from, to, bytes) => Note(from, to, Encoding.Latin1.GetString(bytes));
        prepare?.Invoke(_server);
        _server.Load(Config);
    }

    public string Config { get; }

    public CaptureWriter Capture { get; } = new();

    public static string Request(
        string method, string callId, int cseq = 1, string more = "", string toTag = "", string user = "bob") =>
        $"{method} sip:{user}@{Callee} SIP/2.0\r\nVia: SIP/2.0/UDP {Caller};branch=z9hG4bK-{callId}-{cseq}\r\n"
        + $"From: <sip:alice@example.test>;tag=a\r\nTo: <sip:{user}@example.test>{(toTag is "" ? "" : $";tag={toTag}")}\r\n"
        + $"Call-ID: {callId}\r\nCSeq: {cseq} {method}\r\nMax-Forwards: 70\r\n{more}Content-Length: 0\r\n\r\n";

    public static string Reply(string request, string status)
    {
        IEnumerable<string> copied = request.Split("\r\n")
            .Where(line => Copied.Any(name => line.StartsWith(name, StringComparison.Ordinal)))
            .Select(line => line.StartsWith("To:", StringComparison.Ordinal) && !line.Contains(";tag=")
                ? $"{line};tag=b"
                : line);
        return string.Join("\r\n", [$"SIP/2.0 {status}", .. copied, "Content-Length: 0", "", ""]);
    }

    public static string Between(string text, string before, char after) => text.Split(before)[1].Split(after)[0];

    /// <summary>Sends a message to the server, and lets 300 ms pass.</summary>
    public void Send(string text, string from = Caller, int thenMs = 300, string to = Edge)
    {
        Note(Endpoint.Parse(from), Endpoint.Parse(to), text);
        _server.Inject(Endpoint.Parse(from), Endpoint.Parse(to), Encoding.Latin1.GetBytes(text));
        Wait(thenMs);
    }

    public void Wait(int milliseconds) => _server.Advance(TimeSpan.FromMilliseconds(milliseconds));

    /// <summary>The last packet that the server sent and that has this text.</summary>
    public CaptureWriter.Packet Last(string text) =>
        Capture.Packets.Last(packet => packet.From == Endpoint.Parse(Edge) && packet.Text.Contains(text));

    /// <summary>Whoever got the last request of a method answers it.</summary>
    public void Answer(string method, string status, int thenMs = 300)
    {
        CaptureWriter.Packet request = Last($"{method} sip:");
        Send(Reply(request.Text, status), $"{request.To}", thenMs);
    }

    public void Call(string callId, string user = "bob")
    {
        Send(Request("INVITE", callId, user: user));
        Answer("INVITE", "180 Ringing");
        Answer("INVITE", "200 OK");
    }

    /// <summary>Something else was captured, long enough after the last message for that to have had its effect.</summary>
    public byte[] Finish()
    {
        Note(Endpoint.Parse("192.0.2.1:9"), Endpoint.Parse("192.0.2.2:9"), "end");
        return Capture.ToBytes();
    }

    /// <summary>Replays the capture through the same config, or through one with a text replaced.</summary>
    public ReplayResult Replay(
        string old = "", string replacement = "", ReplayOptions? options = null, bool endsAbruptly = false)
    {
        Assert.Contains(old, Config);
        byte[] config = Encoding.UTF8.GetBytes(old is "" ? Config : Config.Replace(old, replacement));
        var reading = new ReadOptions { ReadFile = _ => config };
        using var capture = new MemoryStream(endsAbruptly ? Capture.ToBytes() : Finish());
        return Replayer.Run(capture, ModuleCatalog.Parts(), "edge.cfg", reading, new(), options ?? new());
    }

    public void Dispose() => _server.Dispose();

    private void Note(Endpoint from, Endpoint to, string text)
    {
        Capture.Now = _server.Network.Elapsed;
        Capture.Udp(from, to, text);
    }
}

internal static class Results
{
    public static void AssertSame(this ReplayResult result, long messages)
    {
        Assert.Empty(result.Differences.Concat(result.Unproven)
            .Select(group => string.Join('\n', [group.Summary, .. group.Lines])));
        Assert.Equal(messages, result.Same);
    }

    /// <summary>The one difference, which must name a line that has this text.</summary>
    public static DifferenceGroup AssertOne(this ReplayResult result, string summary, string line)
    {
        Assert.Equal([summary], result.Differences.Select(group => group.Summary));
        Assert.Contains(result.Differences[0].Script, each => each.Text.Contains(line));
        return result.Differences[0];
    }
}
