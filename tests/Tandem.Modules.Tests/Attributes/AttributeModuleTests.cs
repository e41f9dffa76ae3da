using Tandem.Modules.Tests.Pv;
using Tandem.Proxy;
using Tandem.Testing;

namespace Tandem.Modules.Tests.Attributes;

/// <summary>What flows cannot show of <c>avp</c>, <c>avpops</c> and <c>xprint</c>.</summary>
public sealed class AttributeModuleTests
{
    private const string Modules = "debug=2\nloadmodule \"avp\"\nloadmodule \"avpops\"\nloadmodule \"xprint\"";

    [Theory]
    [InlineData("print_attr(\"$lang\");", "fu.lang = \"de\"")]
    [InlineData("dump_attrs(\"$fr\");", "i:7 = 8")]
    [InlineData("dump_attrs();", "fu.lang = \"de\"|i:7 = 8|g.site = \"north\"")]
    [InlineData("avp_print();", "fu.lang = \"de\"|i:7 = 8|g.site = \"north\"")]
    public void Attributes_are_logged_with_their_class(string call, string lines)
    {
        using MemoryServer server =
            PvScript.Start($"$avp(g.site) = \"north\"; $avp(i:7) = 8; $fu.lang = \"de\"; {call}", Modules);
        server.TakeLog();

        server.Send();

        Assert.Equal(lines.Split('|'), server.TakeLog().Select(entry => entry.Text));
    }

    [Fact]
    public void All_workers_share_the_global_class()
    {
        using MemoryServer server =
            PvScript.Start("set_sattr(\"g.calls\", \"$ci\"); xerr(\">$cnt($avp(calls))\");", Modules, workers: 4);

        for (int call = 1; call <= 12; call++)
        {
            server.Send(call: call);
        }

        Assert.Equal(string.Join('\n', Enumerable.Range(1, 12)), server.Printed());
    }

    [Fact]
    public void The_global_class_has_a_limit_and_keeps_what_it_has()
    {
        using MemoryServer server = PvScript.Start(
            """xerr(">$avp(g.n)"); $var(n) = 0; while (1) { $var(n) = $var(n) + 1; $avp(g.n) = $var(n); }""",
            "max_while_loops=0");

        server.Send(call: 1);
        server.Send(call: 2);

        Assert.Equal($"<null>\n{AttributeSet.MaxValues}", server.Printed());
    }

    [Theory]
    [InlineData("div", long.MinValue)]
    [InlineData("mod", 0)]
    public void The_least_number_can_be_divided_by_minus_one(string operation, long result)
    {
        using MemoryServer server = PvScript.Start(
            $"""avp_write("i:{long.MinValue}", "s:n"); avp_op("s:n", "{operation}/i:-1"); xerr(">$avp(n)");""",
            Modules);

        server.Send();

        Assert.Equal($"{result}", server.Printed());
    }

    [Fact]
    public void Any_stored_text_is_a_format_or_a_logged_error()
    {
        string[] pieces =
            ["%", "$", "@", "{", "}", "<", ">", "[", "]", ".", "-", "1", "*", "fu", "C", "ruri", " ", "|"];
        var random = new Random(1);
        IEnumerable<string> calls = Enumerable.Range(0, 1500)
            .Select(_ => string.Concat(random.GetItems(pieces, random.Next(7))))
            .Select(format => $"$t = \"%{format}\"; xlfix_attr(\"$t\");");
        using MemoryServer server = PvScript.Start($"{string.Join('\n', calls)} xerr(\">done\");", Modules);

        server.Send();

        Assert.Equal("done", server.Printed());
    }
}
