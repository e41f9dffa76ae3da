using static Tandem.Modules.Tests.Calls.Phones;

namespace Tandem.Modules.Tests.Calls;

/// <summary>What a worker does when the queue that it reads has fallen behind.</summary>
public sealed class SheddingTests : IDisposable
{
    private static readonly Lag Severe = new(Lag.Patience, IsSevere: true);
    private static readonly Lag Mild = new(Overload.Tolerated + 1, IsSevere: false);

    private readonly MemoryServer _server = MemoryServer.Start(
        "loadmodule \"tm\"\nrequest_route { t_relay(); }", ModuleCatalog.Parts());

    [Fact]
    public void A_new_call_gets_503_with_Retry_After_and_its_ack_ends_here()
    {
        SentDatagram refusal = Assert.Single(Deliver(Severe, Request("INVITE", "new")));

        Assert.Equal("503", refusal.Kind());
        Assert.Contains("\r\nRetry-After: 1\r\n", refusal.Text);
        string to = refusal.Text.Split("\r\n").Single(line => line.StartsWith("To:", StringComparison.Ordinal));
        Assert.Empty(Deliver(default, Request("ACK", "new").Replace("To: <sip:bob@example.test>", to)));
    }

    [Fact]
    public void Calls_in_progress_are_served()
    {
        SentDatagram invite = Deliver(default, Request("INVITE", "old"))[1];
        string bye = Request("BYE", "other").Replace("<sip:bob@example.test>", "<sip:bob@example.test>;tag=b");

        Assert.Equal(["100"], Deliver(Severe, Request("INVITE", "old")).Select(Phones.Kind));
        Assert.Equal(["BYE"], Deliver(Severe, bye).Select(Phones.Kind));
        _server.Answer(invite, "180 Ringing");
        Assert.Equal(["180", "CANCEL", "200"], Deliver(Severe, Request("CANCEL", "old")).Select(Phones.Kind));
    }

    [Fact]
    public void A_small_lag_refuses_only_while_the_overload_lasts()
    {
        Assert.Equal("MESSAGE", Offer(Mild, "before"));
        Assert.Equal("503", Offer(Severe, "first"));
        Assert.Equal("503", Offer(Mild, "behind"));
        Assert.Equal("MESSAGE", Offer(default, "caught-up"));

        for (int call = 0; call < 60; call++)
        {
            _server.Wait(10);
            _server.TakeSent();
            Assert.Equal("MESSAGE", Offer(default, $"calm{call}"));
        }

        Assert.Equal("MESSAGE", Offer(Mild, "after"));
        Assert.Equal(2, _server.Count("drop_overload"));
    }

    [Fact]
    public void While_the_queue_is_short_the_share_that_was_lately_admitted_is_spread_evenly()
    {
        for (int call = 0; call < 40; call++)
        {
            Offer(call % 2 == 0 ? Severe : default, $"half{call}");
        }

        _server.Wait(250);
        string[] kinds = [.. Enumerable.Range(0, 12).Select(call => Offer(new Lag(1, IsSevere: false), $"c{call}"))];

        Assert.All(kinds.Chunk(4), four => Assert.Equal(["503", "503", "503", "MESSAGE"], four));
    }

    public void Dispose() => _server.Dispose();

    private string Offer(Lag lag, string callId) => Assert.Single(Deliver(lag, Request("MESSAGE", callId))).Kind();

    private SentDatagram[] Deliver(Lag lag, string message)
    {
        _server.Server.Workers[0].Loop.Lag = lag;
        _server.Send(Caller, message);
        return _server.TakeSent();
    }
}
