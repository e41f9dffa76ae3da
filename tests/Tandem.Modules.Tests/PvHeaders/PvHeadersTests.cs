using Tandem.Modules.PvHeaders;
using static Tandem.Modules.Tests.Calls.Phones;

namespace Tandem.Modules.Tests.PvHeaders;

/// <summary>Any edits of the collected headers give the intended message.</summary>
public sealed class PvHeadersTests
{
    private const string Modules = """
        loadmodule "uac" modparam("uac", "restore_mode", "none") loadmodule "pv_headers"

        """;

    private static readonly string[] Names = ["X-A", "X-B", "Accept", "Subject"];

    public static TheoryData<int> Seeds() => [.. Enumerable.Range(1, 40)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_message_leaves_with_the_values_of_the_list(int seed)
    {
        var random = new Random(seed);
        Dictionary<string, List<string?>> model = Names.ToDictionary(name => name, _ => new List<string?>());
        var lines = new List<string>();
        for (int count = random.Next(10); count > 0; count--)
        {
            (string name, string value) = (Names[random.Next(Names.Length)], $"v{random.Next(3)}");
            model[name].Add(value);
            lines.Add(random.Next(4) == 0 ? $"{name} :{value}" : $"{name}: {value}");
        }

        string[] script = [.. Enumerable.Range(0, random.Next(8)).Select(_ => Edit(random, model))];
        using MemoryServer server = Start($"{Modules} request_route {{ {string.Join(' ', script)} t_relay(); }}");
        server.Send(Caller, Request("MESSAGE", "edited", more: string.Join('\n', [.. lines, "", "body"])));

        string[] sent = server.Take("MESSAGE").Text.Split("\r\n");
        Assert.Equal(["", "body"], sent[^2..]);
        foreach (string name in Names)
        {
            string[] wanted = [.. model[name].OfType<string>().Select(value => $"{name}: {value}")];
            int first = Array.FindIndex(sent, line => line.StartsWith(name, StringComparison.Ordinal));
            Assert.Equal(wanted, sent.Where(line => line.StartsWith(name, StringComparison.Ordinal)));
            Assert.Equal(wanted, sent.Skip(first).Take(wanted.Length));
        }
    }

    [Fact]
    public void A_list_that_would_pass_the_limit_stays_whole()
    {
        using MemoryServer server = Start(
            $$"""{{Modules}} modparam("pv_headers", "split_headers", "Allow") request_route { t_relay(); }""");
        string list = $"Allow: {string.Join(',', Enumerable.Repeat("A", HeaderList.MaxSplit))}";

        server.Send(Caller, Request("MESSAGE", "long", more: $"{list}\nAllow: B,C"));

        Assert.EndsWith($"{list}\r\nAllow: B\r\nAllow: C\r\n\r\n", server.Take("MESSAGE").Text);
    }

    [Theory]
    [InlineData("""pvh_append_header("X-Copy", "$rb");""")]
    [InlineData("$x_hdr(X-Copy) = $rb;")]
    [InlineData("$x_fn = $rb;")]
    public void A_refused_line_end_logs_the_line_of_the_script(string statement)
    {
        using MemoryServer server = Start($"{Modules} request_route {{\n{statement}\n}}");

        server.Send(Caller, Request("MESSAGE", "broken", more: "\none\nX-Admin: yes"));

        Assert.Matches(@"kamailio.cfg:11:\d+: .*holds a line end", Assert.Single(server.TakeSaid()));
    }

    /// <summary>Gives a statement, and does to the model what it is to do.</summary>
    private static string Edit(Random random, Dictionary<string, List<string?>> model)
    {
        (string name, string value) = (Names[random.Next(Names.Length)], $"v{random.Next(3)}");
        List<string?> values = model[name];
        int index = random.Next(values.Count);
        switch (random.Next(values.Count == 0 ? 3 : 6))
        {
            case 0:
                values.Add(value);
                return $"""pvh_append_header("{name}", "{value}");""";
            case 1:
                model[name] = [value];
                return $"""$(x_hdr({name})[*]) = "{value}";""";
            case 2:
                return "pvh_apply_headers();";
            case 3:
                values[index] = value;
                return $"""pvh_modify_header("{name}", "{value}", {index});""";
            case 4:
                values[index] = null;
                return $"""pvh_remove_header("{name}", {index - values.Count});""";
            default:
                model[name] = [.. values.Select(_ => (string?)null)];
                return $"""pvh_remove_header("{name}");""";
        }
    }
}
