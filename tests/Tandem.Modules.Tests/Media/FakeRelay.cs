using System.Text;
using Tandem.Modules.RtpEngine;

namespace Tandem.Modules.Tests.Media;

/// <summary>A daemon in memory. It notes each command, less its cookie, and answers as it is told to.</summary>
internal sealed class FakeRelay
{
    private const string SocketPath = "/run/rtpproxy.sock";

    private readonly List<string> _commands = [];

    private FakeRelay(Func<string, string?> answer) => Answer = answer;

    /// <summary>Gives null to stay silent.</summary>
    public Func<string, string?> Answer { get; set; }

    public bool IsDead { get; set; }

    public List<string> Cookies { get; } = [];

    /// <summary>An rtpengine that turns port 4000 into its own, and is content with every other command.</summary>
    public static FakeRelay Engine(MemoryServer server, int port)
    {
        var relay = new FakeRelay(command => Parse(command) switch
        {
            var ping when ping["command"u8].Text.ToString() is "ping" => "d6:result4:ponge",
            var any => $"d6:result2:ok3:sdp{Encode(any["sdp"u8].Text.ToString().Replace("4000", $"{port}"))}e",
        });
        server.Network.ServeDatagrams(Endpoint.Parse($"127.0.0.5:{port}"), relay.TakeDatagram);
        return relay;
    }

    /// <summary>An rtpproxy on a UDP port, or with 0 on a Unix socket.</summary>
    public static FakeRelay Proxy(MemoryServer server, int port)
    {
        var relay = new FakeRelay(command => command switch
        {
            "V" => "20040107\n",
            ['V', ..] => "1\n",
            ['U' or 'L', ..] => $"{35000 + port} 192.0.2.7\n",
            _ => "0\n",
        });
        _ = port == 0
            ? server.Network.ServeDatagrams(SocketPath, line => new(relay.Take("", Decode(line).TrimEnd())))
            : server.Network.ServeDatagrams(Endpoint.Parse($"127.0.0.5:{port}"), relay.TakeDatagram);
        return relay;
    }

    public static string Encode(string text) => $"{text.Length}:{text}";

    public static Bencoded Parse(string text) => Bencoded.Parse(Encoding.Latin1.GetBytes(text));

    /// <summary>The commands since this was last asked.</summary>
    public string[] TakeCommands()
    {
        string[] commands = [.. _commands];
        _commands.Clear();
        return commands;
    }

    /// <summary>The same for ng commands, each as <c>key:value</c> for the keys that are not passed over.</summary>
    public string[] TakeKeys(params string[] passedOver) => [.. TakeCommands().Select(command =>
        Show(Parse(command).Members.Where(member => !passedOver.Contains(member.Key.ToString()))))];

    public string[] TakeNames() => [.. TakeCommands().Select(command => Parse(command)["command"u8].Text.ToString())];

    private static string Decode(byte[] bytes) => Encoding.Latin1.GetString(bytes);

    private static string Show(IEnumerable<(Text Key, Bencoded Value)> members) =>
        string.Join(' ', members.Select(member => $"{member.Key}:{Show(member.Value)}"));

    private static string Show(Bencoded value) => value.Kind switch
    {
        BencodedKind.Number => $"#{value.Number}",
        BencodedKind.List => $"[{string.Join(',', value.Items.Select(Show))}]",
        BencodedKind.Dictionary => $"{{{Show(value.Members)}}}",
        _ => value.Text.ToString(),
    };

    private ValueTask<byte[]?> TakeDatagram(byte[] request)
    {
        string[] parts = Decode(request).Split(' ', 2);
        Cookies.Add(parts[0]);
        return new(Take($"{parts[0]} ", parts[1]));
    }

    private byte[]? Take(string cookie, string command)
    {
        _commands.Add(command);
        return !IsDead && Answer(command) is { } answer ? Encoding.Latin1.GetBytes(cookie + answer) : null;
    }
}
