using static Tandem.Modules.Tests.Calls.Phones;

namespace Tandem.Modules.Tests.Calls;

/// <summary>What RFC 3261 16.7 promises of a forked INVITE holds in whatever order things happen.</summary>
public sealed class ForkingPropertyTests
{
    private const int Calls = 300;

    // Two phones ring together, and a third if both fail. Some of the routes park.
    private const string Routes = """
        modparam("tm", "fr_timer", 2000)
        modparam("tm", "fr_inv_timer", 3000)
        request_route {
            if ($rm == "CANCEL") { t_relay_cancel(); exit; }
            t_check_trans();
            if ($rm == "ACK") exit;
            km_append_branch("sip:bob@127.0.0.4:5070");
            t_on_reply("R");
            t_on_failure("F");
            t_relay();
        }
        onreply_route[R] { if ($rs == "183" || $rs == "404") probe_wait(300); }
        failure_route[F] {
            if (t_check_status("408|486")) probe_wait(300);
            $ru = "sip:bob@127.0.0.5:5070";
            t_relay();
        }
        loadmodule "kex"
        """;

    private static readonly int[] Codes = [100, 180, 183, 200, 302, 404, 486, 487, 503, 603];

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 1)]
    [InlineData(3, 4)]
    public void Every_call_ends_once_and_leaves_nothing_behind(int seed, int workers)
    {
        using MemoryServer server = Start(Routes, workers);
        var random = new Random(seed);

        for (int number = 0; number < Calls; number++)
        {
            var call = new Call(server, $"call{number}");
            call.Play(random);
            call.Check();
        }

        Assert.DoesNotContain(server.Log, entry => entry.Level == LogLevel.Bug);
        Assert.All(server.Server.Workers, worker => Assert.Equal(0, worker.Transactions.Count));
        Assert.All(server.Server.Workers, worker => Assert.Equal(0, worker.Transactions.Pool.BytesInUse));
    }

    private sealed class Call(MemoryServer server, string id)
    {
        private readonly List<SentDatagram> _sent = [];
        private readonly Dictionary<Endpoint, int> _finalReplies = [];
        private readonly HashSet<Endpoint> _ringing = [];

        public void Play(Random random)
        {
            server.Send(Caller, Request("INVITE", id));

            // All of it happens before the transaction can have ended, so every reply still matches.
            for (int step = 0; step < 8; step++)
            {
                Observe();
                Step(random);
            }

            server.Wait(20_000);
            Observe();
        }

        public void Check()
        {
            int[] toCaller =
            [
                .. _sent.Where(sent => $"{sent.To}" == Caller && sent.Text.Contains("CSeq: 1 INVITE"))
                    .Select(sent => int.Parse(sent.Kind(), null)),
            ];
            int[] fromFirstFinal = [.. toCaller.SkipWhile(code => code < 200)];

            Assert.NotEmpty(fromFirstFinal);
            Assert.All(fromFirstFinal, code => Assert.True(code == fromFirstFinal[0] || code == 200, $"{id}: {code}"));
            Assert.DoesNotContain(503, fromFirstFinal);
            Assert.Equal(_finalReplies.ContainsValue(200), fromFirstFinal.Contains(200));
            foreach (Endpoint callee in Requests("INVITE").Select(invite => invite.To))
            {
                bool hasEnded = _finalReplies.TryGetValue(callee, out int code);
                Assert.Equal(code >= 300, Requests("ACK").Any(ack => ack.To == callee));
                Assert.True(hasEnded || !_ringing.Contains(callee) || Requests("CANCEL").Any(sent => sent.To == callee));
            }
        }

        private IEnumerable<SentDatagram> Requests(string method) => _sent.Where(sent => sent.Kind() == method);

        private void Step(Random random)
        {
            switch (random.Next(10))
            {
                case 0:
                    server.Send(Caller, Request("INVITE", id));
                    break;
                case 1:
                    server.Send(Caller, Request("CANCEL", id));
                    break;
                case 2 or 3:
                    server.Wait(random.Next(600));
                    break;
                default:
                    SentDatagram[] invites = [.. Requests("INVITE")];
                    Reply(invites[random.Next(invites.Length)], Codes[random.Next(Codes.Length)]);
                    break;
            }
        }

        // A callee that has sent a final reply can only repeat it.
        private void Reply(SentDatagram invite, int code)
        {
            code = _finalReplies.GetValueOrDefault(invite.To, code);
            if (code >= 200)
            {
                _finalReplies[invite.To] = code;
            }

            _ringing.Add(invite.To);
            server.Answer(invite, $"{code} Any");
        }

        private void Observe()
        {
            foreach (SentDatagram sent in server.TakeSent())
            {
                _sent.Add(sent);
                Assert.True(sent.Kind() != "CANCEL" || _ringing.Contains(sent.To), $"{id}: a CANCEL before any reply");
            }
        }
    }
}
