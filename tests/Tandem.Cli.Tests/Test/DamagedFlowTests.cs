using System.Text;
using Tandem.Modules;
using Tandem.Testing.Flows;
using static Tandem.Cli.Tests.Test.TestShell;

namespace Tandem.Cli.Tests.Test;

public sealed class DamagedFlowTests
{
    private static readonly string[] Scraps =
        ["", "\n", "\n\n", "\0", "\u00ff", "=== ", "# ", "{end}", "{digest a b}", "tcp:", "99999999999", "../", "/", "\"", "["];

    private static readonly string Whole = $$"""
        === config
        {{Answers}}
        listen=tcp:192.0.2.10:5060
        === define
        A=1
        === append
        debug=1
        === hosts
        192.0.2.7 gw.example.test
        === file a/b
        text
        === import db address
        grp,ip_addr
        1,192.0.2.7
        {{Send("alice")}}{{Expect("alice", "200 OK")}}# A remark.
        {{Send("bob", "tcp:198.51.100.7:5060")}}=== wait 1s
        === write a/b
        other
        === query db
        select count(*) from address
        === rpc core.echo -key
        ["a", 1]
        """;

    [Fact]
    public void A_damaged_flow_is_refused_at_one_of_its_lines_or_is_recorded_so_that_it_passes()
    {
        var random = new Random(1);
        var player = new FlowPlayer(ModuleCatalog.Parts());
        int recorded = 0;
        for (int round = 0; round < 80; round++)
        {
            int at = random.Next(Whole.Length - 3);
            string flow = Whole.Remove(at, random.Next(4)).Insert(at, Scraps[random.Next(Scraps.Length)]);

            FlowResult result = player.Record("a.flow", Encoding.Latin1.GetBytes(flow));

            Assert.All(result.Failures, failure => Assert.InRange(failure.Line, 1, flow.Count('\n') + 1));
            if (result.Recorded is { } text)
            {
                Assert.True(player.Play("a.flow", text).Passed, flow);
                recorded++;
            }
        }

        Assert.InRange(recorded, 20, 70);
    }
}
