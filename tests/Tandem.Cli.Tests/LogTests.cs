using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Tandem.Cli.Logging;
using Tandem.Proxy;
using Tandem.Sip;

namespace Tandem.Cli.Tests;

public sealed class LogTests
{
    private static readonly int Pid = Environment.ProcessId;

    [Fact]
    public void A_plain_line_is_Kamailios()
    {
        var colors = new Dictionary<LogLevel, string> { [LogLevel.Error] = "\e[36m" };

        Assert.Equal($" 1({Pid}) ERROR: [c] <script>: hello\n", Spell(new TextFormat(true), "hello", "[c] "));
        Assert.Equal("ERROR: <script>: hello\n", Spell(new TextFormat(false, colors), "hello"));
        Assert.Equal(
            $"\e[36m 1({Pid}) ERROR: <script>: hello\e[0;39;49m\n", Spell(new TextFormat(true, colors), "hello"));
    }

    [Theory]
    [InlineData("", "a\"b", "p", "message", "\"a\\\"b\\n\"")]
    [InlineData("M", "a", "p", "message", "\"a\"")]
    [InlineData("a", "a", "p", "kamailio.message", "\"a\\n\"")]
    [InlineData("aA", "a", "p", "message", "\"a\\n\"")]
    [InlineData("c", "a", "p", "callid", "\"call-1\"")]
    [InlineData("j", "{ \"n\": 1 }", "p", "message", "{\"n\":1}")]
    [InlineData("jM", "{ \"n\": }", "p", "message", "{\"text\":\"{ \\\"n\\\": }\"}")]
    [InlineData("p", "a", ", \"mt\": 1", "mt", "1")]
    [InlineData("p", "a", ", \"mt\": \"", "logprefix", "\", \\\"mt\\\": \\\"\"")]
    [InlineData("U", "a", "p", "time", "\"2030-01-02T03:04:05Z\"")]
    public void A_JSON_line_follows_its_letters(string letters, string text, string prefix, string key, string expected)
    {
        string line = Spell(new JsonFormat(letters, new StoppedClock()), text, prefix);

        Assert.Equal(expected, JsonElement.Parse(line).GetProperty(key).GetRawText());
        Assert.Equal(line.Length - 1, line.IndexOf('\n'));
    }

    [Fact]
    public void Entries_are_written_in_order_before_the_queue_closes()
    {
        var written = new MemoryStream();
        using (var queue = new LogQueue(batch => written.Write(batch.Bytes), _ => Assert.Fail("dropped")))
        {
            for (int number = 0; number < 1000; number++)
            {
                queue.Add(0, Encoding.ASCII.GetBytes($"{number} "));
            }
        }

        Assert.Equal(string.Join(' ', Enumerable.Range(0, 1000)) + " ", Encoding.ASCII.GetString(written.ToArray()));
    }

    [Fact]
    public void A_reader_that_stops_holds_nobody_up_and_what_is_dropped_is_counted()
    {
        using var isStuck = new ManualResetEventSlim();
        using var mayGoOn = new ManualResetEventSlim();
        long dropped = 0;
        var queue = new LogQueue(
            _ =>
            {
                isStuck.Set();
                mayGoOn.Wait();
            },
            count => dropped += count);
        queue.Add(0, "first"u8);
        isStuck.Wait(TestContext.Current.CancellationToken);

        byte[] line = new byte[1024];
        for (int count = 0; count < (LogQueue.Capacity / line.Length) + 5; count++)
        {
            queue.Add(0, line);
        }

        mayGoOn.Set();
        queue.Dispose();
        Assert.Equal(5, dropped);
    }

    [Fact]
    public void Syslog_gets_a_datagram_an_entry_and_without_a_daemon_nothing_is_lost()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no Unix datagram sockets.");
        using var folder = new Folder();
        var fallback = new MemoryStream();
        using var syslog = new Syslog(folder["log"], "edge", fallback, new StoppedClock());
        var batch = new LogBatch();
        batch.Add(Syslog.PriorityOf(16, LogLevel.Warning), "WARNING: hello\n"u8);

        syslog.Write(batch);
        using var daemon = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        daemon.Bind(new UnixDomainSocketEndPoint(folder["log"]));
        syslog.Write(batch);

        byte[] datagram = new byte[daemon.Available];
        daemon.Receive(datagram);
        Assert.Equal("WARNING: hello\n", Encoding.ASCII.GetString(fallback.ToArray()));
        Assert.Equal(
            $"<132>Jan  2 03:04:05 edge[{Pid}]: WARNING: hello", Encoding.ASCII.GetString(datagram).TrimEnd('\0'));
    }

    private static string Spell(LogFormat format, string text, string prefix = "")
    {
        var line = new MessageWriter();
        var entry = new LogEntry
        {
            Level = LogLevel.Error,
            Source = "<script>",
            Text = Encoding.UTF8.GetBytes(text),
            Prefix = Encoding.UTF8.GetBytes(prefix),
            CallId = "call-1"u8,
            Worker = 1,
        };
        format.Write(entry, line);
        return Encoding.UTF8.GetString(line.Written);
    }

    private sealed class StoppedClock : TimeProvider
    {
        public override TimeZoneInfo LocalTimeZone => TimeZoneInfo.Utc;

        public override DateTimeOffset GetUtcNow() => new(2030, 1, 2, 3, 4, 5, TimeSpan.Zero);
    }
}
