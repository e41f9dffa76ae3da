using System.Globalization;
using System.Text.RegularExpressions;
using Tandem.Net;

namespace Tandem.Scenarios.Tests;

/// <summary>
/// Plays a case on a <see cref="Stage"/>, and fails at the first step that the program does otherwise.
/// </summary>
internal sealed class CasePlayer(Stage stage)
{
    private const string Program = "127.0.0.1:5060";
    private const int FirstEphemeralPort = 32_768;

    private static readonly string[] PeerKinds = ["send", "reply", "expect", "rtp", "stream", "silence", "listen"];

    private readonly Dictionary<string, Peer> _peers = [];
    private readonly Dictionary<string, string> _names = [];
    private readonly Stack<Instance> _running = new();
    private long _lastInputAt;

    public void Play(CaseFile file)
    {
        Array.ForEach(file.SetUp, Prepare);
        bool keepsRepeats = file.SetUp.Any(block => block.Kind == "repeats");
        IEnumerable<Block> withPeers = file.SetUp.Concat(file.Steps).Where(block => PeerKinds.Contains(block.Kind));
        foreach (string name in withPeers.Select(block => block.Words[0]).Distinct())
        {
            _peers[name] = new Peer(name, stage.PeerLoop, stage.Folder, keepsRepeats);
        }

        Array.ForEach(file.Steps, Play);
    }

    private static double Seconds(string text) => double.Parse(text.TrimEnd('s'), CultureInfo.InvariantCulture);

    private void Prepare(Block block)
    {
        switch (block.Kind)
        {
            case "file":
                string text = Regex.Replace(block.Text + "\n", "\\{end\\}\n$", "").Replace(
                    "\n", block.Words.Contains("crlf") ? "\r\n" : "\n");
                stage.Write(block.Words[0], ByteText.BytesOf(WireText.Unescape(text)));
                break;
            case "audio":
                int period = int.Parse(block.Option("period") ?? "251", null);
                stage.Write(block.Words[0], CaseMedia.Audio(block.Words[0], int.Parse(block.Words[1], null), period));
                break;
            case "pcap":
                stage.Write(block.Words[0], CaseMedia.Capture(block.Text));
                break;
            case "certificate":
                stage.WriteCertificate();
                break;
        }
    }

    private void Play(Block step)
    {
        Action<Block> play = step.Kind switch
        {
            "run" => Run,
            "send" => block => Transmit(block, [ByteText.BytesOf(WireText.ToWire(Fill(block.Text)))]),
            "stream" => block => Transmit(block, CaseMedia.Packets(block.Text).Select(packet => packet.Data)),
            "reply" => Reply,
            "expect" => Expect,
            "rtp" => ExpectRtp,
            "silence" => Silence,
            "wait" => block => stage.Wait(block.Words[0] == "for" ? 0 : Seconds(block.Words[0])),
            "signal" =>
                block => _running.Peek().Run!.OnSignal(Enum.Parse<Running.Signal>(block.Words[0], ignoreCase: true)),
            "control" => Control,
            "exit" => Exit,
            _ => Inspect,
        };
        play(step);
        stage.Network.RunUntilIdle();
    }

    private void Check(Block step, string expected, string actual)
    {
        if (expected != actual)
        {
            Assert.Fail(
                $"{step}\n--- expected\n{expected}\n--- actual\n{actual}\n--- the program's output\n{stage.Screen}");
        }
    }

    private void Name(string kind, int value)
    {
        int count = _names.Values.Count(name => name.StartsWith("{" + kind, StringComparison.Ordinal));
        _names.TryAdd($"{value}", $"{{{kind}{(count == 0 ? "" : count + 1)}}}");
    }

    private string Fill(string text) => _names.Aggregate(text, (filled, name) => filled.Replace(name.Value, name.Key));

    private string Normalise(string text)
    {
        text = Regex.Replace(text, @"[A-Z][a-z]{2}, \d\d [A-Z][a-z]{2} \d{4} \d\d:\d\d:\d\d GMT", "{date}");
        text = Regex.Replace(text, @"\d{4}-\d\d-\d\d\t\d\d:\d\d:\d\d\.\d{6}\t\d{10}\.\d{6}", "{timestamp}");
        return Regex.Replace(text, @"\d+", number => _names.GetValueOrDefault(number.Value, number.Value));
    }

    private void Run(Block step)
    {
        _lastInputAt = stage.PeerLoop.Now;
        _running.Push(stage.Start(string.Join(' ', step.Words)));
        Name("pid", _running.Peek().ProcessId);
    }

    private void Transmit(Block step, IEnumerable<byte[]> packets)
    {
        _lastInputAt = stage.PeerLoop.Now;
        foreach (byte[] packet in packets)
        {
            _peers[step.Words[0]].Send(packet, Endpoint.Parse(step.Option(">") ?? Program));
        }
    }

    private void Control(Block step)
    {
        byte[] text = ByteText.BytesOf(string.Join(' ', step.Words) + "\n");
        Assert.True(stage.Network.Inject(Endpoint.Parse("127.0.0.1:9"), Endpoint.Parse("127.0.0.1:8888"), text));
    }

    private void Reply(Block step)
    {
        string method = char.IsDigit(step.Words[1][0]) ? "" : step.Words[1];
        string status = string.Join(' ', step.Words[(method == "" ? 1 : 2)..]);
        Received request = _peers[step.Words[0]].Requests.Last(each => Regex.IsMatch(each.Text, $"^(?!ACK ){method}"));
        IEnumerable<string> copied = request.Text.Split("\r\n\r\n")[0].Split("\r\n")
            .Where(line => Regex.IsMatch(line, "(?i)^(via|v|from|f|to|t|call-id|i|cseq) *:"))
            .Select(line => Regex.IsMatch(line, "(?i)^to? *:(?!.*;tag=)") && status[..3] != "100"
                ? line + ";tag=peer"
                : line);
        string[] added = ("\n" + Fill(step.Text)).Split("\n\n", 2);
        string text = $"SIP/2.0 {status}\n{string.Join('\n', copied)}{added[0].TrimEnd('\n')}\nContent-Length: {{len}}";
        _lastInputAt = stage.PeerLoop.Now;
        request.Answer(ByteText.BytesOf(WireText.ToWire(added.Length == 1 ? text : $"{text}\n\n{added[1]}")));
    }

    private List<Received> Take(Block step, int count)
    {
        Queue<Received> inbox = _peers[step.Words[0]].Inbox;
        stage.WaitUntil(() => inbox.Count >= count, $"{step}");
        List<Received> taken = [.. Enumerable.Range(0, count).Select(_ => inbox.Dequeue())];
        taken.FindAll(each => each.Source.Port >= FirstEphemeralPort).ForEach(each => Name("port", each.Source.Port));
        if (step.Option("after") is { } least)
        {
            Assert.InRange((taken[^1].At - _lastInputAt) / 1000.0, Seconds(least), double.MaxValue);
        }

        return taken;
    }

    private void Expect(Block step)
    {
        Received message = Take(step, 1)[0];
        if (!message.Text.StartsWith("SIP/", StringComparison.Ordinal))
        {
            _peers[step.Words[0]].Requests.Add(message);
        }

        string text = step.Option("password") is { } password
            ? WireText.CheckDigest(message.Text, password)
            : message.Text;
        text = Regex.Replace(text, "(?m)^Content-Length: +", "Content-Length: ");
        Check(
            step,
            WireText.ToWire(step.Text),
            Normalise(step.Option("only") is { } names ? WireText.Only(text, names) : text));
        if (step.Option("from") != "anywhere")
        {
            Check(step, step.Option("from") ?? Program, Normalise($"{message.Source}"));
        }
    }

    private void ExpectRtp(Block step) =>
        Check(step, step.Text, Normalise(CaseMedia.Describe(Take(step, int.Parse(step.Words[1], null)))));

    private void Silence(Block step)
    {
        _peers[step.Words[0]].Inbox.Clear();
        stage.Wait(Seconds(step.Words[1]));
        Check(step, "0 packets", $"{_peers[step.Words[0]].Inbox.Count} packets");
    }

    private void Exit(Block step)
    {
        Check(step, step.Words[0], $"{(int)stage.WaitForExit(_running.Pop())}");
        if (_running.Count == 0)
        {
            Check(
                step,
                "",
                string.Concat(_peers.Values.SelectMany(peer => peer.Inbox).Select(unlisted => unlisted.Text)));
        }
    }

    private void Inspect(Block step)
    {
        string? read = step.Words[0] == "screen" ? ByteText.Raw(stage.Screen) : stage.Read(Fill(step.Words[0]));
        string text = Normalise(read ?? "{no file}").TrimEnd('\n');
        string expected = WireText.Unescape(step.Text).Replace("{eol}", "");
        string[] lines = text.Split('\n');
        Check(step, expected, step.Kind switch
        {
            "output" => text,
            "header" => lines[0],
            "search" => string.Join(
                '\n',
                expected.Split('\n').Select(line => Regex.IsMatch(text, line, RegexOptions.Multiline) ? line : text)),
            "columns" => LastRow(lines, step.Option("delimiter") ?? ";", expected),
            _ => throw new InvalidDataException($"{step} is no step"),
        });
    }

    private static string LastRow(string[] lines, string delimiter, string expected)
    {
        Dictionary<string, string> row = lines[0].Split(delimiter).Zip(lines[^1].Split(delimiter)).ToDictionary();
        IEnumerable<string> names = expected.Split('\n').Select(line => line.Split(" = ")[0]);
        return string.Join('\n', names.Select(name => $"{name} = {row.GetValueOrDefault(name, "{no column}")}"));
    }
}
