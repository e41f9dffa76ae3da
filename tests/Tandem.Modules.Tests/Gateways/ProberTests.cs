using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Gateways;
using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Tests.Gateways;

public sealed class ProberTests : IDisposable
{
    private static readonly Probe Plain = new(Text.From($"sip:{Phones.Callee}"), Text.From("sip:me@example.test"));

    private readonly MemoryServer _server = Phones.Start("request_route { exit; }");
    private readonly List<ProbeOutcome> _outcomes = [];

    public void Dispose() => _server.Dispose();

    [Fact]
    public void An_answer_is_reported_with_its_latency()
    {
        Start(Plain with { NextHop = Text.From("sip:127.0.0.4:5070"), Headers = Text.From("X-Why: test\r\n") });

        _server.Wait(10_025);
        SentDatagram probe = _server.Take("OPTIONS");
        _server.Answer(probe, "404 Nobody Here");

        Assert.Equal("127.0.0.4:5070", $"{probe.To}");
        Assert.Contains($"\r\nTo: <sip:{Phones.Callee}>\r\nFrom: <sip:me@example.test>;tag=", probe.Text);
        Assert.Contains("\r\nX-Why: test\r\n", probe.Text);
        ProbeOutcome outcome = Assert.Single(_outcomes);
        Assert.Equal((404, "Nobody Here", 25), (outcome.Code, $"{outcome.Reason}", outcome.Latency.Milliseconds));
    }

    [Fact]
    public void Silence_is_a_408_after_the_timeout_of_the_probe()
    {
        Start(Plain with { Timeout = TimeSpan.FromMilliseconds(700) });

        _server.Wait(10_750);

        ProbeOutcome outcome = Assert.Single(_outcomes);
        Assert.Equal((408, true, false), (outcome.Code, outcome.IsSent, outcome.IsAnswered));
    }

    [Fact]
    public void A_from_with_a_line_end_is_reported_and_not_sent()
    {
        Start(Plain with { From = Text.From("<sip:me@example.test>\r\nX-Added: 1") });

        _server.Wait(10_025);

        Assert.False(Assert.Single(_outcomes).IsSent);
        Assert.Empty(_server.TakeSent());
    }

    [Fact]
    public void A_large_round_is_spread_out()
    {
        Start([.. Enumerable.Repeat(Plain, 200)]);

        _server.Wait(10_100);

        SentDatagram[] sent = _server.TakeSent();
        Assert.Equal(200, sent.Length);
        Assert.Equal(Prober<int>.ProbesPerMillisecond, sent.CountBy(probe => probe.At).Max(burst => burst.Value));
    }

    [Fact]
    public void A_stopped_prober_neither_sends_nor_reports()
    {
        Prober<int> prober = Start(Plain);
        _server.Wait(10_025);
        SentDatagram probe = _server.Take("OPTIONS");

        prober.Stop();
        _server.Answer(probe, "200 OK");
        _server.Wait(30_000);

        Assert.Empty(_outcomes);
        Assert.Empty(_server.TakeSent());
    }

    private Prober<int> Start(params Probe[] probes)
    {
        var prober = new Prober<int>(
            _server.Server.Program!.Scope.Modules.Find<TransactionLayer>()!,
            TimeSpan.FromSeconds(10),
            () => probes.Index(),
            (_, _, outcome) => _outcomes.Add(outcome));
        prober.Start();
        return prober;
    }
}
